//! Definitions, modules and whole programs.

use std::mem;

use super::idioms::{BAD_DEFINITIONS, DEFINITIONS};
use super::*;

type Emitter = for<'g, 'a, 'b> fn(&'g mut Generator<'a, 'b>) -> String;

const MEMBERS: &[(usize, Needs, Emitter)] =
    &[(6, ALWAYS, |g| g.function()), (2, ALWAYS, |g| g.global()), (3, CORNERS, |g| g.recursion())];

const TOP_LEVEL: &[(usize, Needs, Emitter)] = &[
    (9, ALWAYS, |g| g.member()),
    (2, TYPES, |g| g.constant()),
    (2, TYPES | CORNERS, |g| g.alias()),
    (3, MODULES, |g| g.module()),
    (2, ALWAYS, |g| g.aside(DEFINITIONS)),
];

/// Some look like the end of a comment, or like code.
const COMMENTS: &[&str] = &[
    "// note",
    "//",
    "// /* {",
    "// é⟨",
    "/* note */",
    "/**/",
    "/** note **/",
    "/* // /* */",
    "/*/ */",
];

const RESULTS: &str = "«⟨sum, $b, ⟨⟩⟩|$b|sum / 7|null|&sum|fun () { }|⟨⟨null⟩, spawn 1⟩»";

impl Generator<'_, '_> {
    pub(super) fn program(&mut self) -> String {
        let tails = self.draw_tails();
        self.mistakes = u32::from(self.has(ERRORS) && self.one_in(3));
        let mut text = String::new();
        for _ in 0..self.pick(&[0, 0, 0, 1, 1, 1, 2, 3]).unwrap_or(0) {
            self.budget = 2;
            if self.blunders(8) {
                text += &self.aside(BAD_DEFINITIONS);
            } else if let Some(emit) = self.weighted(TOP_LEVEL) {
                text += &emit(self);
            }
        }
        let far = self.far(tails);
        self.budget = 9;
        text += &format!("{} fun main() {{ var sum = 1; {}", far.definitions, far.statements);
        text += &self.statements(7);
        for function in self.functions.clone() {
            text += &format!("sum = sum + {};", self.call_of(&function, 1));
        }
        let is_odd = self.has(FUTURES | CLOSURES | OPERATORS) && self.blunders(4);
        format!("{text} return {}; }}", self.expand(if is_odd { RESULTS } else { "sum" }, 0))
    }

    /// Now and then, ends one of the lines with a comment.
    pub(super) fn commented(&mut self, mut text: String) -> String {
        if self.has(CORNERS) && self.one_in(12) {
            let mut end = 0;
            let ends = text.split('\n').filter_map(|line| {
                end += line.len() + 1;
                (line.ends_with(';') && !line.starts_with('}')).then_some(end - 1)
            });
            if let (Some(end), Some(comment)) =
                (self.pick(&ends.collect::<Vec<_>>()), self.pick(COMMENTS))
            {
                text.insert_str(end, &format!(" {comment}"));
            }
        }
        text
    }

    fn aside(&mut self, table: &[(usize, Needs, &str)]) -> String {
        let template = self.weighted(table).unwrap_or_default().replace('#', &self.name("d"));
        self.expand(&template, 0)
    }

    fn member(&mut self) -> String {
        self.weighted(MEMBERS).map(|emit| emit(self)).unwrap_or_default()
    }

    fn constant(&mut self) -> String {
        let (name, value) = (self.name("k"), self.literal());
        self.constants.push(name.clone());
        format!("const {name} = {value};")
    }

    fn alias(&mut self) -> String {
        let (name, sort) = (self.name("T"), self.sort(1));
        let text = format!("type {name} = {};", self.written(&sort));
        self.aliases.push((name, sort));
        text
    }

    fn global(&mut self) -> String {
        let (name, sort) = (self.name("g"), self.sort(1));
        let (annotation, value) = (self.annotation(&sort), self.fresh(&sort, 0));
        self.declare(&name, sort, Mode::Let);
        format!("let {name}{annotation} = {value};")
    }

    fn parameters(&mut self, most: usize) -> Vec<(Mode, Sort)> {
        (0..self.below(most + 1)).map(|_| (Mode::ALL[self.below(5) % 4], self.sort(1))).collect()
    }

    /// Declares the parameters, and writes them from after the `(` to before the body.
    fn signature(&mut self, parameters: &[(Mode, Sort)]) -> String {
        let mut text = String::new();
        for (mode, sort) in parameters {
            let name = self.name("x");
            text += &format!("{} {name}{}, ", mode.keyword(), self.annotation(sort));
            self.declare(&name, sort.clone(), *mode);
        }
        match self.has(TYPES) && self.one_in(4) {
            true => format!("{text}) -> {}", self.written(&Sort::Int)),
            false => text + ")",
        }
    }

    fn function(&mut self) -> String {
        let (name, parameters) = (self.name("f"), self.parameters(2));
        let text = self
            .scoped(|this| format!("fun {name}({} {}", this.signature(&parameters), this.body(2)));
        self.functions.push(Function { name, parameters, counts_down: false });
        text
    }

    fn recursion(&mut self) -> String {
        let (text, function) = self.recursive_functions(2);
        self.functions.push(function);
        text
    }

    /// A function that calls itself, or a ring of them, with up to `most` parameters beside the count.
    pub(super) fn recursive_functions(&mut self, most: usize) -> (String, Function) {
        let parameters = self.parameters(most);
        let ring: Vec<_> = (0..[1, 1, 1, 2, 2, 3][self.below(6)])
            .map(|_| Function {
                name: self.name("f"),
                parameters: parameters.clone(),
                counts_down: true,
            })
            .collect();
        let mut text = String::new();
        for (function, next) in ring.iter().zip(ring.iter().cycle().skip(1)) {
            text += &self.scoped(|this| {
                let signature = this.signature(&parameters);
                format!("fun {}(levels, {signature} {}", function.name, this.recursive_body(next))
            });
        }
        (text, ring[0].clone())
    }

    fn recursive_body(&mut self, next: &Function) -> String {
        // Calls to other functions at every level would multiply.
        let functions = mem::take(&mut self.functions);
        let base = self.expand("if (levels < 1) { return $i; }", 0);
        self.nesting += 1;
        let before = (self.budget > 0 && self.one_in(2)).then(|| self.statements(1));
        let mut again = self.call_with(next, Some("levels - 1".into()), 0);
        if self.has(FUTURES) && self.one_in(6) {
            again = format!("(wait spawn {again})");
        }
        let rest = if before.is_some() || self.budget > 0 && self.one_in(2) {
            let (before, after) = (before.unwrap_or_default(), self.statements(1));
            format!("var sum = 1; {before} sum = sum + {again}; {after} return sum;")
        } else {
            let ways = "«return X;|return X + «levels|$i»;|return «levels|$i» - X;|let r = X; return r + $i;»";
            self.expand(&ways.replace('X', &again), 0)
        };
        self.nesting -= 1;
        self.functions = functions;
        format!("{{ {base} {rest} }}")
    }

    /// A module, whose members are then either imported or named through it.
    fn module(&mut self) -> String {
        let module = self.name("M");
        let outer = (mem::take(&mut self.variables), mem::take(&mut self.functions));
        let mut modules = mem::take(&mut self.modules);
        let members: String = (0..=self.below(2)).map(|_| self.member()).collect();
        modules.push(module.clone());
        self.modules = modules;
        let mut variables = mem::replace(&mut self.variables, outer.0);
        let mut functions = mem::replace(&mut self.functions, outer.1);
        let (mut exports, mut imports) = (Vec::new(), Vec::new());
        let plain =
            variables.iter_mut().map(|v| (matches!(v.sort, Sort::Int | Sort::Bool), &mut v.name));
        for (is_plain, name) in plain.chain(functions.iter_mut().map(|f| (false, &mut f.name))) {
            exports.push(name.clone());
            if (is_plain || self.has(CORNERS)) && self.one_in(2) {
                imports.push(name.clone());
            } else {
                *name = format!("{}.{name}", self.disguised_place(module.clone()));
            }
        }
        self.variables.append(&mut variables);
        self.functions.append(&mut functions);
        let text = format!("module {module} exports {} {{ {members} }}", exports.join(", "));
        match imports.is_empty() {
            true => text,
            false => format!(
                "{text} from {} import {};",
                self.disguised_place(module),
                imports.join(", ")
            ),
        }
    }
}
