//! Definitions, modules and whole programs.

use std::mem;

use super::idioms::{BAD_DEFINITIONS, DEFINITIONS};
use super::*;

type Emitter = for<'g, 'a, 'b> fn(&'g mut Generator<'a, 'b>) -> String;

const MEMBERS: &[(usize, Needs, Emitter)] =
    &[(6, ALWAYS, |g| g.function()), (2, ALWAYS, |g| g.global()), (1, CORNERS, |g| g.recursion())];

const TOP_LEVEL: &[(usize, Needs, Emitter)] = &[
    (9, ALWAYS, |g| g.member()),
    (2, TYPES, |g| g.constant()),
    (3, MODULES, |g| g.module()),
    (2, ALWAYS, |g| g.aside(DEFINITIONS)),
];

const RESULTS: &str = "«⟨sum, $b, ⟨⟩⟩|$b|sum / 7|null|&sum|fun () { }|⟨⟨null⟩, spawn 1⟩»";

impl Generator<'_, '_> {
    pub(super) fn program(&mut self) -> String {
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
        self.budget = 9;
        text += "fun main() { var sum = 1;";
        text += &self.statements(7);
        for function in self.functions.clone() {
            text += &format!("sum = sum + {};", self.call_of(&function, 1));
        }
        let is_odd = self.has(FUTURES | CLOSURES | OPERATORS) && self.blunders(4);
        format!("{text} return {}; }}", self.expand(if is_odd { RESULTS } else { "sum" }, 0))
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

    fn global(&mut self) -> String {
        let (name, sort) = (self.name("g"), self.sort(1));
        let (annotation, value) = (self.annotation(&sort), self.fresh(&sort, 0));
        self.declare(&name, sort, Mode::Let);
        format!("let {name}{annotation} = {value};")
    }

    fn function(&mut self) -> String {
        let (name, mut parameters, mut written) = (self.name("f"), Vec::new(), Vec::new());
        let body = self.scoped(|this| {
            for _ in 0..this.below(3) {
                let (mode, sort) = (Mode::ALL[this.below(5) % 4], this.sort(1));
                let parameter = this.name("x");
                written.push(format!("{} {parameter}{}", mode.keyword(), this.annotation(&sort)));
                this.declare(&parameter, sort.clone(), mode);
                parameters.push((mode, sort));
            }
            this.body(2)
        });
        let result = if self.has(TYPES) && self.one_in(4) { "-> int" } else { "" };
        self.functions.push(Function { name: name.clone(), parameters, counts_down: false });
        format!("fun {name}({}) {result} {body}", written.join(", "))
    }

    fn recursion(&mut self) -> String {
        let name = self.name("f");
        let again = format!("{name}(n - 1)");
        let again = match self.has(FUTURES) && self.one_in(3) {
            true => format!("(wait spawn {again})"),
            false => again,
        };
        let text =
            format!("fun {name}(n) {{ if (n < 1) {{ return $i; }} return {again} + «n|$i»; }}");
        let text = self.expand(&text, 0);
        self.functions.push(Function { name, parameters: Vec::new(), counts_down: true });
        text
    }

    /// A module, whose members are then either imported or named through it.
    fn module(&mut self) -> String {
        let module = self.name("M");
        let outer = (mem::take(&mut self.variables), mem::take(&mut self.functions));
        let members: String = (0..=self.below(2)).map(|_| self.member()).collect();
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
                *name = format!("{module}.{name}");
            }
        }
        self.variables.append(&mut variables);
        self.functions.append(&mut functions);
        let text = format!("module {module} exports {} {{ {members} }}", exports.join(", "));
        match imports.is_empty() {
            true => text,
            false => format!("{text} from {module} import {};", imports.join(", ")),
        }
    }
}
