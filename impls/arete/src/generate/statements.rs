//! Statements and blocks. Every body keeps a checksum, `sum`, of what it has computed.

use super::idioms::{ARITHMETIC, IDIOMS, MISTAKES};
use super::*;

/// Writes a statement, unless nothing in scope suits it. It is told where its block's variables start.
type Emitter = for<'g, 'a, 'b> fn(&'g mut Generator<'a, 'b>, usize) -> Option<String>;

const STATEMENTS: &[(usize, Needs, Emitter)] = &[
    (5, ALWAYS, |g, _| Some(g.expand("$+ $i;", 2))),
    (9, ALWAYS, |g, _| Some(g.new_variable())),
    (6, ALWAYS, |g, _| g.assignment()),
    (6, ALWAYS, |g, _| g.borrow()),
    (2, ALWAYS, |g, first| g.relocate(first)),
    (1, ALWAYS, |g, _| g.renew()),
    (3, ALWAYS, |g, _| g.nested("«if ($b) $s|if ($b) $s else $s|if ($b) $s else if ($b) $s|$s»")),
    (2, ALWAYS, |g, _| g.repeat()),
    (1, ALWAYS, |g, _| Some(g.expand("«! $i;|assert $b ? true : not false;»", 1))),
    (2, CLOSURES, |g, _| Some(g.closure())),
    (2, FUTURES, |g, _| g.fork()),
    (4, FRACTIONS, |g, _| Some(g.juggle())),
    (2, BIG, |g, _| Some(g.arithmetic())),
    (1, MODULES | CORNERS, |g, _| g.bind_module()),
    (12, ALWAYS, |g, _| g.weighted(IDIOMS).map(|idiom| format!("{{ {} }}", g.expand(idiom, 0)))),
];

const MAX_NESTING: u32 = 2;

impl Generator<'_, '_> {
    /// Up to `most` statements, and then a look at the variables that they leave.
    pub(super) fn statements(&mut self, most: usize) -> String {
        let (first, mut text) = (self.variables.len(), String::new());
        for _ in 0..=self.below(most) {
            if !self.spend() {
                break;
            }
            let statement = if self.blunders(4) {
                self.weighted(MISTAKES).map(|mistake| format!("{{ {} }}", self.expand(mistake, 0)))
            } else {
                self.weighted(STATEMENTS).and_then(|emit| emit(self, first))
            };
            text += &statement.unwrap_or_else(|| self.new_variable());
        }
        if self.variables.len() > first || text.is_empty() {
            text += &self.look();
        }
        text
    }

    /// Adds an integer within a variable to the checksum.
    pub(super) fn look(&mut self) -> String {
        let seen = self.place(Some(&Sort::Int), Access::Read);
        format!("sum = sum + {};", seen.map_or_else(|| "1".into(), |place| place.text))
    }

    /// Writes, lends and moves the newest variable, and what comes of it, so many times.
    pub(super) fn uses_of_last(&mut self, times: usize) -> String {
        let (first, mut text) = (self.variables.len() - 1, String::new());
        for _ in 0..times {
            let statement = match self.below(7) {
                0 | 1 => self.assignment(),
                2 => self.scoped(|this| Some(format!("{{ {} {} }}", this.borrow()?, this.look()))),
                3 => self.relocate(first),
                4 => self.renew(),
                _ => self.weighted(STATEMENTS).and_then(|emit| emit(self, first)),
            };
            text += &statement.unwrap_or_default();
        }
        text + &self.look()
    }

    pub(super) fn inner_block(&mut self) -> String {
        self.nesting += 1;
        let text = self.scoped(|this| format!("{{ {} }}", this.statements(2)));
        self.nesting -= 1;
        text
    }

    /// The body of a function that returns an integer.
    pub(super) fn body(&mut self, most: usize) -> String {
        if self.one_in(3) || self.nesting >= MAX_NESTING {
            return self.expand("{ return $i; }", 2);
        }
        self.nesting += 1;
        let text = self.scoped(|this| {
            let statements = this.statements(most);
            let early = if this.one_in(4) { "if ($b) { return sum; }" } else { "" };
            format!("{{ var sum = 1; {statements} {} return sum; }}", this.expand(early, 1))
        });
        self.nesting -= 1;
        text
    }

    fn nested(&mut self, template: &str) -> Option<String> {
        (self.nesting < MAX_NESTING).then(|| self.expand(template, 1))
    }

    fn new_variable(&mut self) -> String {
        let sort = self.sort(2);
        let modes = [Mode::Var, Mode::Var, Mode::Var, Mode::Let, Mode::Inout, Mode::Ref];
        let mode = self.pick(&modes).unwrap_or(Mode::Var);
        let value = self.fresh(&sort, 1);
        self.binding(mode, sort, &value)
    }

    fn binding(&mut self, mode: Mode, sort: Sort, value: &str) -> String {
        // Now and then the name of a live variable is taken over.
        let shadowed = self.one_in(12).then(|| self.variables.len().checked_sub(1)).flatten();
        let name = match shadowed.filter(|&at| self.variables[at].name.starts_with('x')) {
            Some(at) if self.variables[at].sort == sort => {
                self.restrict(at, Access::None);
                self.variables[at].name.clone()
            }
            _ => self.name("x"),
        };
        let annotation = self.annotation(&sort);
        self.declare(&name, sort, mode);
        format!("{} {name}{annotation} = {value};", mode.keyword())
    }

    fn assignment(&mut self) -> Option<String> {
        let place = self.place(None, Access::Write)?;
        let value = match place.sort {
            Sort::Int => self.integer(2),
            _ => self.fresh(&place.sort, 1),
        };
        Some(format!("{} = {value};", self.disguised_place(place.text)))
    }

    fn borrow(&mut self) -> Option<String> {
        let mode = self.pick(&[Mode::Let, Mode::Let, Mode::Inout, Mode::Inout, Mode::Ref])?;
        let place =
            self.loan(None, if mode == Mode::Let { Access::Read } else { Access::Write })?;
        let is_chosen = self.has(CORNERS) && self.one_in(6);
        let source = match is_chosen {
            true => format!("{} ? {} : {}", self.one_in(2), place.text, self.fresh(&place.sort, 0)),
            false => place.text,
        };
        Some(self.binding(mode, place.sort, &source))
    }

    /// Moves a variable of this block into a new one, or into a tuple or a cell.
    fn relocate(&mut self, first: usize) -> Option<String> {
        let is_movable = |v: &Variable| v.owns && v.access == Access::Write;
        let at = first + self.variables[first..].iter().rposition(is_movable)?;
        self.restrict(at, Access::None);
        let Variable { name, sort, .. } = self.variables[at].clone();
        Some(match self.below(3) {
            0 => self.binding(Mode::Var, sort, &name),
            1 => self.binding(Mode::Var, Sort::Tuple(vec![sort]), &format!("⟨{name}⟩")),
            _ => self.binding(Mode::Var, Sort::Pointer(Box::new(sort)), &format!("&{name}")),
        })
    }

    /// Deletes a cell, and puts a new one in its place.
    fn renew(&mut self) -> Option<String> {
        let place =
            self.place(None, Access::Write).filter(|p| matches!(p.sort, Sort::Pointer(_)))?;
        let value = self.scoped(|this| {
            this.restrict(place.root, Access::None);
            this.fresh(&place.sort, 1)
        });
        Some(format!(
            "delete {}; {} = {value};",
            self.disguised_place(place.text.clone()),
            place.text
        ))
    }

    fn repeat(&mut self) -> Option<String> {
        let counter = self.name("i");
        self.scoped(|this| {
            this.declare(&counter, Sort::Int, Mode::Let);
            let exit =
                if this.has(CORNERS) && this.one_in(4) { "if ($b) { return sum; }" } else { "" };
            let count = format!("{counter} = {counter} + 1;");
            let step = format!("«{exit} {count}|{count} {exit}»");
            this.nested(&format!(
                "{{ var {counter} = 0; while ({counter} < «1|2|3») {{ $s {step} }} }}"
            ))
        })
    }

    /// Puts two numbers at boundaries through a few operators.
    fn arithmetic(&mut self) -> String {
        let operands = match self.has(OPERATORS) && self.one_in(3) {
            true => "{ let u = «$q|$q|$z»; let v = «$q|$q|$z|copy(u)|(-u)»;",
            false => "{ let u = $z; let v = «$z|$z|-1|-1|1|2|-2|copy(u)|(-u)»;",
        };
        let mut text = self.expand(operands, 0);
        for _ in 0..3 {
            let operation = self.weighted(ARITHMETIC).unwrap_or_default();
            text += &self.expand(operation, 0);
        }
        text + "}"
    }

    fn bind_module(&mut self) -> Option<String> {
        let module = self.pick(&self.modules.clone())?;
        Some(self.expand(&format!("{{ «let|ref» u = {module}; $+ 1; }}"), 0))
    }

    /// Lends one variable for reading until this scope ends, and runs `work` with no other.
    fn sharing_one(&mut self, work: impl FnOnce(&mut Self) -> String) -> String {
        let shared = self.place(None, Access::Read).map(|place| place.root);
        shared.inspect(|&root| self.restrict(root, Access::Read));
        self.scoped(|this| {
            let others = (0..this.variables.len()).filter(|&at| Some(at) != shared);
            others.for_each(|at| this.restrict(at, Access::None));
            work(this)
        })
    }

    fn closure(&mut self) -> String {
        let lambda = self.sharing_one(|this| {
            let parameter = this.name("x");
            this.declare(&parameter, Sort::Int, Mode::Let);
            format!("fun ({parameter}{}) {}", this.annotation(&Sort::Int), this.body(2))
        });
        let binding = self.binding(Mode::Let, Sort::Closure, &lambda);
        let name = &self.variables[self.variables.len() - 1].name;
        binding + &self.expand(&format!("$+ {name}($n);"), 0)
    }

    /// Runs statements beside a thread that reads a shared variable, or writes one of its own.
    fn fork(&mut self) -> Option<String> {
        let future = self.name("t");
        self.scoped(|this| {
            let writes = this.has(CLOSURES) && this.one_in(2);
            let owned = writes.then(|| this.loan(Some(&Sort::Int), Access::Write)).flatten();
            let work = match owned {
                Some(place) => {
                    format!("(fun (inout n) {{ n = n + 1; return n; }})({})", place.text)
                }
                None => this.sharing_one(|this| this.integer(2)),
            };
            let rest = this.nested(&format!("$s $+ wait {future};"))?;
            Some(format!("{{ let {future} = spawn {work}; {rest} }}"))
        })
    }

    /// Moves fractions about among three pointers to one cell, which usually repay each other.
    fn juggle(&mut self) -> String {
        const ACTS: &[(usize, Needs, &str)] = &[
            (6, ALWAYS, "A <- $f of B;"),
            (3, ALWAYS, "$+ (upgrade(A) ? 1 : 0);"),
            (3, ALWAYS, "$+ permission(A) % (1/64);"),
            (2, ALWAYS, "if (permission(A) > 0) { $+ *A; }"),
            (1, ALWAYS, "if (permission(A) == 1) { *A = $i; }"),
            (1, ALWAYS, "$+ (A «==|!=» B ? 1 : 0);"),
            (1, ALWAYS, "! «split(A)|join(A, B)|⟨$f of A, B⟩|copy(A)»;"),
            (1, ALWAYS, "{ «let|var» parts = split(A); B <- $f of parts[«0|1»]; }"),
            (1, ALWAYS, "w = «$f of A|join(A, B)»;"),
            (1, CORNERS, "($b ? A : B) <- $f of ($b ? B : A);"),
            (1, ARRAYS | CORNERS, "! [«1|3» of A];"),
        ];
        let mut text = self.expand("{ var u = &$n; var v = null; v = $f of u; var w = null;", 0);
        text += &self.expand("w = $f of «u|v»;", 0);
        for _ in 0..=self.below(4) {
            let mut act = self.weighted(ACTS).unwrap_or_default().to_owned();
            for role in ["A", "B"] {
                act = act.replace(role, ["u", "v", "w"][self.below(3)]);
            }
            text += &self.expand(&act, 0);
        }
        text + "}"
    }
}
