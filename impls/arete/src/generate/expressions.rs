//! Expressions of a given sort.

use twinstep_core::generate::boundary;

use super::*;

/// `$i` is an integer expression, `$b` a Boolean one; see [`Generator::expand`].
const INTEGERS: &[(usize, Needs, &str)] = &[
    (8, ALWAYS, "($i «+|-» $i)"),
    (1, ALWAYS, "(-$i)"),
    (2, ALWAYS, "($i % «2|3|-2|7»)"),
    (3, OPERATORS, "($i * $i)"),
    (2, OPERATORS, "(($i / «2|3|-4» «+|-|*» «$i|$f») % «1|$f + 1»)"),
    (2, ALWAYS, "($b ? $i : $i)"),
    (1, ALWAYS, "copy($i)"),
    (1, ALWAYS, "⟨$i, $i⟩[«0|1»]"),
    (1, ALWAYS, "(*(&$n))"),
    (2, CORNERS, "(«let|var|ref|inout» it = $n in it + $i)"),
    (1, ARRAYS, "len([«1|2|3» of $k])"),
    (1, ARRAYS | CORNERS, "len([«0|-1|(let n = 0 in copy(n))» of $k])"),
    (1, FUTURES, "(wait (spawn $k + $k))"),
    (1, BIG, "($i «+|-» «9223372036854775807|9223372036854775808|18446744073709551616»)"),
    (1, BIG, "($z «+|-» «$z|$i»)"),
    (1, BIG | OPERATORS, "((-9223372036854775807 - «1|2|$k») «*|%» «-1|3|4294967296»)"),
];

const BOOLEANS: &[(usize, Needs, &str)] = &[
    (8, ALWAYS, "($i «<|<=|>|>=|==|!=» $i)"),
    (1, ALWAYS, "(not $b)"),
    (2, ALWAYS, "($b «and|==|!=» $b)"),
    (2, OPERATORS, "($b or $b)"),
    (1, OPERATORS, "($i / 3 «<|<=|>|>=|==|!=» $f)"),
    (1, BIG, "(«$z|$i» «<|<=|>|>=|==|!=» $z)"),
    (1, ALWAYS, "is_null(«null|&$k»)"),
];

const FRACTION_TEXTS: &[(usize, Needs, &str)] = &[
    (12, ALWAYS, "(1/2)"),
    (12, ALWAYS, "«(1/4)|(3/4)|(1/3)|(2/3)|(5/8)»"),
    (8, ALWAYS, "«0|1|(0/1)|(1/1)»"),
    (2, BIG, "«(1/4611686018427387904)|(3/18446744073709551616)|(7/18446744073709551617)»"),
    (3, BIG, "$p"),
];

impl Generator<'_, '_> {
    pub(super) fn fraction(&mut self) -> String {
        let template = self.weighted(FRACTION_TEXTS).unwrap_or("1");
        let text = self.expand(template, 0);
        self.disguised_scalar(text)
    }

    /// A fraction over a boundary: next to 0, to a half or to 1.
    pub(super) fn fine_fraction(&mut self) -> String {
        let whole = self.boundary();
        format!("({}/{whole})", [1, whole / 2, whole - 1][self.below(3)])
    }

    /// A number next to a power of two, half the time that of a machine word.
    pub(super) fn boundary(&mut self) -> u128 {
        match [63, 63, 63, 64, 31, 32].get(self.below(12)) {
            Some(bits) => (1 << bits) - self.below(2) as u128,
            None => boundary(self.bytes, 128),
        }
    }

    pub(super) fn literal(&mut self) -> String {
        let choice = self.below(120);
        if choice == 119 && self.has(BIG) {
            return self.boundary().to_string();
        }
        self.constants.get(choice % 10).cloned().unwrap_or_else(|| (choice % 10).to_string())
    }

    fn read(&mut self, sort: &Sort) -> Option<String> {
        let text = self.place(Some(sort), Access::Read)?.text;
        Some(match sort {
            Sort::Int | Sort::Bool => self.disguised_scalar(text),
            _ => self.disguised_place(text),
        })
    }

    pub(super) fn integer(&mut self, depth: u32) -> String {
        let text = match self.below(if depth == 0 { 3 } else { 9 }) {
            0 => None,
            1..=4 => self.read(&Sort::Int),
            5 => self.call(depth - 1),
            _ => self.weighted(INTEGERS).map(|template| self.expand(template, depth - 1)),
        };
        text.unwrap_or_else(|| self.literal())
    }

    pub(super) fn boolean(&mut self, depth: u32) -> String {
        let text = match self.below(if depth == 0 { 3 } else { 8 }) {
            0 => None,
            1 | 2 => self.read(&Sort::Bool),
            _ => self.weighted(BOOLEANS).map(|template| self.expand(template, depth - 1)),
        };
        text.unwrap_or_else(|| self.one_in(2).to_string())
    }

    /// A value that shares nothing, and gets a cell of its own in an address context.
    pub(super) fn fresh(&mut self, sort: &Sort, depth: u32) -> String {
        let inner = depth.saturating_sub(1);
        match sort {
            Sort::Int => match self.below(4) {
                0 | 1 => self.literal(),
                2 => format!("({} + {})", self.integer(inner), self.literal()),
                _ => format!("copy({})", self.integer(depth)),
            },
            Sort::Bool => format!("(not {})", self.boolean(depth)),
            Sort::Pointer(target) => format!("(&{})", self.fresh(target, depth)),
            Sort::Tuple(parts) => {
                let parts: Vec<_> = parts.iter().map(|part| self.fresh(part, inner)).collect();
                format!("⟨{}⟩", parts.join(", "))
            }
            Sort::Array(length) => {
                format!(
                    "[{} of {}]",
                    self.disguised_scalar(length.to_string()),
                    self.integer(inner)
                )
            }
            Sort::Closure => {
                format!(
                    "(fun (n{}) {{ return n + {}; }})",
                    self.annotation(&Sort::Int),
                    self.literal()
                )
            }
            Sort::Future => format!("(spawn {})", self.literal()),
        }
    }

    fn call(&mut self, depth: u32) -> Option<String> {
        if !self.spend() {
            return None;
        }
        if let Some(future) = self.read(&Sort::Future).filter(|_| self.one_in(2)) {
            return Some(format!("(wait {future})"));
        }
        if let Some(closure) = self.read(&Sort::Closure).filter(|_| !self.one_in(4)) {
            return Some(format!("{closure}({})", self.fresh(&Sort::Int, depth)));
        }
        let choice = self.below(self.functions.len());
        let function = self.functions.get(choice)?.clone();
        Some(self.call_of(&function, depth))
    }

    pub(super) fn call_of(&mut self, function: &Function, depth: u32) -> String {
        let levels = function.counts_down.then(|| self.below(4).to_string());
        self.call_with(function, levels, depth)
    }

    /// A call whose arguments start with `first`, if there is one.
    pub(super) fn call_with(
        &mut self,
        function: &Function,
        first: Option<String>,
        depth: u32,
    ) -> String {
        let arguments: Vec<_> = self.scoped(|this| {
            let others = function.parameters.iter();
            first
                .into_iter()
                .chain(others.map(|(mode, sort)| this.argument(*mode, sort, depth)))
                .collect()
        });
        format!("{}({})", self.disguised_place(function.name.clone()), arguments.join(", "))
    }

    fn argument(&mut self, mode: Mode, sort: &Sort, depth: u32) -> String {
        let place = match mode {
            Mode::Var => None,
            _ if self.one_in(5) => None,
            Mode::Let => self.loan(Some(sort), Access::Read),
            Mode::Inout | Mode::Ref => self.loan(Some(sort), Access::Write),
        };
        match place {
            Some(place) if mode == Mode::Let && self.has(FRACTIONS | CORNERS) && self.one_in(4) => {
                self.expand(&format!("«1/2|1/3|3/4» of {}", place.text), 0)
            }
            Some(place) => self.disguised_place(place.text),
            None => self.fresh(sort, depth),
        }
    }
}
