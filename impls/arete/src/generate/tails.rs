//! One or two counts, depths or widths pushed far, in blocks at the start of `main`.

use std::mem;

use twinstep_core::generate::Tails;

use super::*;
use Source::*;

/// A way to be large.
struct Shape {
    needs: Needs,
    /// Roughly the steps that an item takes, times the nodes that it adds to the state.
    cost: usize,
    /// The size beyond which it would pass the limit on nesting or on steps.
    most: usize,
    source: Source,
}

enum Source {
    /// `definitions ¦ statements`, or statements alone. To the marks of `Generator::expand` it adds:
    ///
    /// | Mark | Stands for |
    /// |---|---|
    /// | `$N`, `$L`, `$E` | The size, the last index, and an index that is mostly near an end |
    /// | `‹a›` | `a` so many times, with the index for `#` and the next one for `@` |
    /// | `⟪a⟫` | A loop that runs `a` so many times, with the index in `i` |
    /// | `⌈n⌉`, `⌊x⌋` | A value of the program's kind of item that holds `n`; the number in `x` |
    /// | `$U` | One of [`USES`] |
    Text(&'static str),
    /// A variable of this sort, and ordinary statements that have no other.
    OfSort(fn(&mut Generator<'_, '_>, usize) -> Sort),
    /// Ordinary recursive functions.
    Recursion,
}

const fn shape(needs: Needs, cost: usize, source: Source) -> Shape {
    Shape { needs, cost, most: usize::MAX, source }
}

const fn text(needs: Needs, cost: usize, template: &'static str) -> Shape {
    shape(needs, cost, Text(template))
}

impl Shape {
    const fn up_to(self, most: usize) -> Self {
        Self { most, ..self }
    }
}

/// What stands for `⌈`, `⌉`, `⌊` and `⌋`.
const ITEMS: &[(usize, Needs, [&str; 4])] = &[
    (5, ALWAYS, ["copy(", ")", "", ""]),
    (4, ALWAYS, ["(&copy(", "))", "(*", ")"]),
    (1, ALWAYS, ["⟨", ", 0⟩", "", "[0]"]),
    (1, ALWAYS, ["⟨0, &copy(", ")⟩", "(*", "[1])"]),
    (1, CLOSURES, ["⟨", ", (fun (n) { return n; })⟩", "", "[1](1)"]),
];

/// Things to do with `u`, a wide tuple.
#[rustfmt::skip]
const USES: &[(usize, Needs, &str)] = &[
    (3, ALWAYS, "u[$E] = ⌈$k⌉;"),
    (3, ALWAYS, "var v = «copy(u)|⟨u⟩[0]»; v[$E] = ⌈$k⌉; $+ ⌊v[$L]⌋; u = v;"),
    (2, ALWAYS, "«let|ref|inout» v = u[$E]; $+ ⌊v⌋;"),
    (2, ALWAYS, "let v = copy(&u[$E]); *v = ⌈$k⌉; $+ (v == &u[$E] ? 1 : ⌊(*v)⌋);"),
    (1, ALWAYS, "let v = u; $+ len(v) + ⌊v[$E]⌋;"),
    (1, ALWAYS, "var v = &copy(u); $+ ⌊(*v)[$E]⌋; u = *v; delete v;"),
    (1, CLOSURES, "$+ (fun («let|ref|inout» t) { return ⌊t[$E]⌋; })(u);"),
    (1, CLOSURES, "(fun (ref t) & { return t[$E]; })(u) = ⌈$k⌉;"),
    (1, CLOSURES, "u = (fun (var t) { t[$E] = ⌈$k⌉; return t; })(copy(u));"),
    (1, FUTURES, "$+ wait spawn ⌊u[$E]⌋;"),
    (1, FRACTIONS, "let v = split(u); $+ ⌊v[«0|1»][$E]⌋;"),
    (1, ERRORS, "«! u[$N];|u[$N] = 1;|! 0;»"),
];

#[rustfmt::skip]
const SHAPES: &[Shape] = &[
    // Wide and deep values.
    shape(ARRAYS, 0, OfSort(|_, size| Sort::Array(size))),
    shape(ALWAYS, 6, OfSort(|g, size| Sort::Tuple(vec![g.sort(1); size]))),
    shape(ALWAYS, 20, OfSort(|g, size| {
        let (pointers, core) = (g.below(3), g.sort(1));
        (0..size).fold(core, |inner, level| match level % 2 < pointers {
            true => Sort::Pointer(Box::new(inner)),
            false => Sort::Tuple(vec![inner]),
        })
    // A value of this sort may hold a read of another, and the two have to fit the nesting limit.
    })).up_to(170),
    text(ALWAYS, 4, "var u = ⟨‹⌈#⌉, ›⟩; $U $U $U $+ ⌊u[$L]⌋ + ⌊u[$E]⌋;"),
    text(ALWAYS, 4, "var u = ⟨‹«⌈0⌉|⌈#⌉», ›⌈$k⌉⟩; $U $U $+ ⌊u[$N]⌋;"),
    text(ARRAYS, 0, "var u = [$N of $k]; $U $U $U $U $+ u[$L] + u[$E];"),
    text(ARRAYS, 10, "var u = [$N of 0]; ⟪u[i] = ⌈i⌉;⟫ $U $U $+ ⌊u[$L]⌋;"),
    text(ARRAYS, 2, "var u = ⌈$k⌉; { let v = [$N of u]; $+ ⌊v[$L]⌋ + ⌊v[$E]⌋; } u = ⌈$k⌉;"),
    text(ARRAYS, 0, "«var u = [2 of [$N of 0]]; u[1][$E] = $k; $+ u[0][$E] + u[1][$L];|\
        var u = [$N of ⟨0, 0⟩]; u[$E][1] = $k; $+ u[$E][1] + u[$L][1];»"),
    text(ALWAYS, 4, "var u = ‹⟨›⌈$k⌉‹⟩›; «u‹[0]› = ⌈$k⌉;|var v = copy(u); v‹[0]› = ⌈$k⌉; u = v;|\
        let v = copy(&u‹[0]›); *v = ⌈$k⌉;|«let|inout|ref» v = u‹[0]›; $+ ⌊v⌋;» «|$+ ⌊u‹[0]›⌋;|! u;» $+ 1;"),
    text(ERRORS, 1, "if (true) { return «⟨‹#, ›⟩|‹⟨›1‹⟩›»; }"),
    // Lists.
    text(ALWAYS, 30, "var u = null; ⟪u = &⟨⌈i⌉, u⟩;⟫ «delete u;|u = null;|$+ ⌊(*u)[0]⌋;|(*u)[1] = null;|\
        while (not is_null(u)) { u = (*u)[1]; }»"),
    text(ALWAYS, 5, "var u = ‹(&›⌈$k⌉‹)›; «delete u;|u = null;|u = *u;|$+ ⌊‹(*›u‹)›⌋;|‹(*›u‹)› = ⌈$k⌉;»"),
    text(ALWAYS, 5, "let chain = «‹(&›⌈$k⌉‹)›|‹⟨›⌈$k⌉‹⟩›»; ¦ ! chain;"),
    // Calls.
    shape(ALWAYS, 90, Recursion),
    shape(ALWAYS, 90, Recursion),
    shape(ALWAYS, 90, Recursion),
    text(ALWAYS, 80, "fun reach(n, «let|ref» t) «&|» { if (n < 1) { return t[0]; } return reach(n - 1, t); } ¦ \
        var u = ⟨⌈$k⌉⟩; $+ ⌊reach($N, u)⌋; u[0] = ⌈$k⌉;"),
    text(ALWAYS, 200, "fun build(n) { if (n < 1) { return null; } return &⟨⌈n⌉, build(n - 1)⟩; } \
        fun walk(«let|ref» t) { if (is_null(t)) { return 0; } return walk((*t)[1]) + ⌊(*t)[0]⌋; } ¦ \
        var u = build($N); «$+ walk(u);|delete u;»").up_to(140),
    text(CLOSURES, 90, "let f = fun (g, n) { return n < 1 ? $k : g(g, n - 1) + n; }; $+ f(f, $N);"),
    text(CLOSURES, 150, "fun later(n, k) { return n < 1 ? k($k) : later(n - 1, fun (m) { return «k(m + n)|k(m) + n»; }); } ¦ \
        $+ later($N, fun (m) { return m; });").up_to(130),
    text(ALWAYS, 40, "fun c0() { return $k; } ‹fun c@() { return c#(); }› ¦ $+ c$N();"),
    text(CLOSURES, 50, "let a0 = fun () { return $k; }; ‹let a@ = fun () { return a#(); };› $+ «a$N|copy(a$N)»();"),
    text(CLOSURES, 15, "var u = ⌈$k⌉; $+ ‹(fun () { return ›⌊u⌋‹; })()›; u = ⌈$k⌉;").up_to(80),
    // Parameters, variables and captures.
    text(ALWAYS, 5, "fun many(‹«let|var|inout|ref» a#, ›) { return ⌊a0⌋ + ⌊a$E⌋ + ⌊a$L⌋; } ¦ $+ many(‹⌈#⌉, ›);"),
    text(ALWAYS, 25, "fun change(‹«inout|ref» a#, ›) { a$E = ⌈$k⌉; a$L = ⌈$k⌉; } ¦ \
        ‹var b# = ⌈#⌉;› ! change(‹b#, ›); $+ ⌊b$E⌋ + ⌊b$L⌋;"),
    text(ALWAYS, 3, "fun share(‹a#, ›) { return ⌊a0⌋ + ⌊a$L⌋; } ¦ var u = ⌈$k⌉; $+ share(‹u, ›); u = ⌈$k⌉;"),
    text(ALWAYS, 10, "‹«var|inout|ref|let» a# = ⌈#⌉;› $+ ⌊a0⌋ + ⌊a$E⌋ + ⌊a$L⌋; «$s|$s|if (true) { return sum; }»"),
    text(CLOSURES, 20, "‹var a# = ⌈#⌉;› { let f = fun () { if (false) { ! ⟨‹a#, ›⟩; } return ⌊a$E⌋ + ⌊a$L⌋; }; \
        $+ «f|copy(f)»(); } a$L = ⌈$k⌉;"),
    text(FUTURES, 15, "‹var a# = ⌈#⌉;› $+ wait spawn (false ? len(⟨‹a#, ›⟩) : ⌊a$E⌋ + ⌊a$L⌋); a$L = ⌈$k⌉;"),
    // Loans and fractions.
    text(ALWAYS, 5, "var a0 = ⌈$k⌉; { ‹«let|let|ref|inout» a@ = a#;› $+ ⌊a$N⌋; } a0 = ⌈$k⌉;"),
    text(FRACTIONS, 5, "var a0 = $n; ‹«let|ref|var» a@ = a#;› $+ (upgrade(&a$N) ? 1 : 0); ! permission(&a$E);"),
    text(ALWAYS, 5, "var u = ⌈$k⌉; { ‹let a# = u;› $+ ⌊a$L⌋ + ⌊u⌋; } u = ⌈$k⌉;"),
    text(FRACTIONS, 1, "var u = &$n; { var v = null; v = «1/2|1» of u; ⟪v = «copy(v)|1/2 of v|v»;⟫ \
        «$+ *v;|$+ (upgrade(v) ? 1 : 0);» } *u = $k;"),
    text(FRACTIONS, 1, "var u = &$n; var v = null; v = 0 of u; ⟪v <- «1/2|1/3|3/4» of u; «|u <- «1/2|2/3» of v;»⟫ \
        $+ *u + (permission(u) < permission(v) ? 1 : 0); «u <- 1 of v; *u = $k;|$+ (upgrade(v) ? 1 : 0);|! join(u, v);»"),
    // Threads.
    text(FUTURES, 10, "let u = ⟨‹(spawn #), ›⟩; $+ wait u[$L] + wait u[$E];"),
    text(FUTURES | CLOSURES, 50, "let a0 = spawn (fun () { ⟪⟫ return 1; })(); ‹let a@ = spawn wait a«0|#»;› \
        $+ wait a$N + wait a$E;"),
    text(FUTURES, 1, "let u = spawn $k; ⟪«$+ wait spawn 1;|! spawn 1;»⟫ $+ wait u;"),
    text(FUTURES, 5, "let u = ‹spawn ›$k; «$+ ‹wait ›u;|! wait u;|! 0;»"),
    // Definitions.
    text(ALWAYS, 6, "‹let h# = ⌈#⌉;› ¦ $+ ⌊h0⌋ + ⌊h$E⌋ + ⌊h$L⌋;"),
    text(MODULES, 6, "module wide exports ‹e#, › { ‹let e# = ⌈#⌉;› } \
        «¦ $+ ⌊wide.e$E⌋ + ⌊wide.e$L⌋;|from wide import ‹e#, ›; ¦ $+ ⌊e$E⌋ + ⌊e$L⌋;»"),
    text(MODULES, 8, "‹module m exports m {› let m = ⌈$k⌉; ‹}› ¦ $+ ⌊m‹.m›⌋;"),
    text(TYPES, 0, "const q0 = $k; ‹const q@ = «q#|#»;› type R0 = int; ‹type R@ = R#;› ¦ let u: R$N = q$N; $+ u + q$E;"),
    // Long and deep code.
    text(ALWAYS, 1, "$+ «‹(# «+|-» ›$k‹)›|0‹ + #›|‹-›$k|(‹not ›true ? 1 : 0)»;"),
    text(ALWAYS, 8, "fun same(«let|var» t) { return t; } ¦ $+ ⌊‹same(›⌈$k⌉‹)›⌋;"),
    text(ALWAYS, 1, "let u = $E; «‹if (u == #) { $+ #; } else ›{ }|$+ (‹u == # ? # : ›0);»"),
    text(ALWAYS, 8, "$+ ‹(«let|var» a# = ⌈#⌉ in ›⌊a0⌋ + ⌊a$L⌋‹)›;"),
    text(ALWAYS, 0, "var u = 0; while (u < 2) { if (u == «0|1») { ‹! #;› } else { $+ u; } u = u + 1; }"),
    text(ALWAYS, 10, "fun nest() { ‹{ var a# = ⌈#⌉;› «return ⌊a$E⌋;|! a0;» ‹}› return 0; } ¦ $+ nest();"),
    text(ALWAYS, 1, "fun dive() { ‹«if|while» (true) {› return $k; ‹}› return 0; } ¦ $+ dive();").up_to(180),
    text(ALWAYS, 0, "let ‹a›b = 1; let ‹a›c = 2; $+ ‹a›b - ‹a›c;"),
    // Loops.
    text(ALWAYS, 2, "⟪$s⟫").up_to(72),
    text(ALWAYS, 1, "var u = &$n; var v = copy(u); delete v; ⟪«v = ⌈i⌉;|! ⌈i⌉;|{ «let|var» w = ⌈i⌉; ! w; }»⟫ \
        var w = &$n; $+ (u == w ? 1 : 0);"),
    text(ALWAYS, 1, "fun hot(«let|ref|inout» t) { return ⌊t⌋; } ¦ var u = ⌈$k⌉; ⟪! hot(u);⟫ u = ⌈$k⌉; $+ hot(u);"),
    // Numbers.
    text(BIG, 1, "var u = «1|-1|3»; ⟪u = u + u;⟫ ⟪u = u % 2;⟫ $+ u;"),
    text(BIG | OPERATORS, 2, "var u = «1|-1|$q»; ⟪u = «u * 3|u * (-2)|u / 3|u + 1 / (i + 1)»;⟫ $+ (u < $q ? u % 1 : 0);"),
    text(BIG, 0, "let u = «1‹0›|‹9›»; $+ u % «$z|(u - 1)»;"),
];

/// A program costs about `cost` times the square of its size. Above this, it is seldom kept.
const AFFORDABLE: usize = 500_000;

/// What goes before `main`, and what goes at its start.
#[derive(Default)]
pub struct Far {
    pub definitions: String,
    pub statements: String,
}

/// Writes what stands between `‹` and `›` so many times.
fn repeated(text: &str, size: usize) -> String {
    let times = |part: &str| -> String {
        let numbered =
            |at: usize| part.replace('#', &at.to_string()).replace('@', &(at + 1).to_string());
        (0..size).map(numbered).collect()
    };
    let parts = text.split(['‹', '›']).enumerate();
    parts.map(|(at, part)| if at % 2 == 0 { part.to_owned() } else { times(part) }).collect()
}

impl Generator<'_, '_> {
    pub(super) fn draw_tails(&mut self) -> Tails {
        let tails = Tails::draw(self.bytes, SHAPES.len());
        // Ordinary programs are so cheap that the usual share of large ones would crowd them out.
        let counts = self.one_in(3) || tails.is_asked_for();
        if counts && self.has(TAILS | CORNERS) { tails } else { Tails::default() }
    }

    pub(super) fn far(&mut self, tails: Tails) -> Far {
        let mut far = Far::default();
        for (dimension, shape) in SHAPES.iter().enumerate() {
            let Some(size) = tails.far(dimension).filter(|_| self.has(shape.needs)) else {
                continue;
            };
            // One byte at any size, so that the choices after it stay the same.
            let odds = 1 + shape.cost * size * size / AFFORDABLE;
            let is_kept = self.below(256) % odds == odds - 1 || tails.is_asked_for();
            let size = if is_kept { size } else { size / 4 + 1 }.min(shape.most);
            let mistakes = mem::take(&mut self.mistakes);
            self.budget = 4;
            let text = self.scoped(|this| match shape.source {
                Text(template) => this.far_text(template, size),
                OfSort(sort) => {
                    let sort = sort(this, size);
                    this.far_variable(sort)
                }
                Recursion => this.far_recursion(size),
            });
            self.mistakes = mistakes;
            let (definitions, statements) = text.split_once('¦').unwrap_or(("", &text));
            far.definitions += definitions;
            far.statements += &format!("{{ {statements} }}");
        }
        far
    }

    fn far_text(&mut self, template: &str, size: usize) -> String {
        let item = self.weighted(ITEMS).filter(|_| template.contains('⌈'));
        let text = self.replace_each(template, "$U", |this| {
            format!("{{ {} }}", this.weighted(USES).unwrap_or_default())
        });
        let mut text = self
            .replace_each(&text, "$E", |this| this.index(size).to_string())
            .replace("$N", &size.to_string())
            .replace("$L", &(size - 1).to_string())
            .replace('⟪', &format!("{{ var i = 0; while (i < {size}) {{"))
            .replace('⟫', "i = i + 1; } }");
        for (mark, meaning) in ['⌈', '⌉', '⌊', '⌋'].into_iter().zip(item.unwrap_or(ITEMS[0].2))
        {
            text = text.replace(mark, meaning);
        }
        // A literal needs no copy to get a cell of its own.
        repeated(&self.expand(&text.replace("copy(#)", "#"), 0), size)
    }

    fn replace_each(
        &mut self,
        text: &str,
        mark: &str,
        with: impl Fn(&mut Self) -> String,
    ) -> String {
        let mut parts = text.split(mark);
        let first = parts.next().unwrap_or_default().to_owned();
        parts.fold(first, |text, part| text + &with(self) + part)
    }

    fn far_variable(&mut self, sort: Sort) -> String {
        (0..self.variables.len()).for_each(|at| self.restrict(at, Access::None));
        // The uses are chosen first, since the value may take all the bytes that are left.
        let name = self.name("x");
        let uses = self.scoped(|this| {
            this.declare(&name, sort.clone(), Mode::Var);
            this.uses_of_last(4)
        });
        format!("var {name} = {}; {uses}", self.fresh(&sort, 0))
    }

    fn far_recursion(&mut self, depth: usize) -> String {
        // Every level runs the whole body, so a deep one has to be short.
        self.budget = if depth < 40 { 2 } else { 0 };
        let (definitions, function) = self.recursive_functions(if depth < 100 { 3 } else { 1 });
        let (arguments, variables) = self.variables_for(&function);
        format!(
            "{definitions} ¦ {variables} sum = sum + {}({depth}, {arguments}); {}",
            function.name,
            self.look()
        )
    }

    /// Declares a variable for each parameter. Returns their names and their bindings.
    fn variables_for(&mut self, function: &Function) -> (String, String) {
        let (mut names, mut bindings) = (String::new(), String::new());
        for (mode, sort) in &function.parameters {
            let name = self.name("x");
            bindings += &format!("var {name} = {};", self.fresh(sort, 0));
            names += &format!("{name}, ");
            if *mode != Mode::Var {
                self.declare(&name, sort.clone(), Mode::Var);
            }
        }
        (names, bindings)
    }
}
