//! Bytes to programs. The generator writes text, and tracks what each variable may be used for.

mod definitions;
mod disguises;
mod expressions;
mod idioms;
mod shrink;
mod sort;
mod statements;
mod tails;
mod template;
mod wrap;

use arbitrary::Unstructured;
use twinstep_core::{Feature, Features};

use crate::check::Program;
use crate::syntax::Mode;
pub use shrink::shrink;
use sort::Sort;
pub use wrap::wrap;

/// A set of features, one bit for each entry of [`FEATURES`].
type Needs = u16;

const ALWAYS: Needs = 0;
const FUTURES: Needs = 1;
const MODULES: Needs = 1 << 1;
const CLOSURES: Needs = 1 << 2;
const ARRAYS: Needs = 1 << 3;
const FRACTIONS: Needs = 1 << 4;
const TYPES: Needs = 1 << 5;
const BIG: Needs = 1 << 6;
const ERRORS: Needs = 1 << 7;
const OPERATORS: Needs = 1 << 8;
const CORNERS: Needs = 1 << 9;
const PROSE: Needs = 1 << 10;
const TAILS: Needs = 1 << 11;

const FEATURES: [Feature; 12] = [
    Feature::on("futures", "`spawn` and `wait`, with shared variables and races"),
    Feature::on("modules", "modules, members and imports"),
    Feature::on("closures", "lambdas, which capture variables"),
    Feature::on("arrays", "`[n of e]`"),
    Feature::on("fractions", "`of`, transfers, `split`, `join`, `upgrade` and `permission`"),
    Feature::on("types", "annotations, aliases and constants"),
    Feature::on(
        "big-numbers",
        "numbers and permissions at the boundaries of machine words, and beyond",
    ),
    Feature::on("errors", "deliberate run-time errors, and results that are not integers"),
    Feature::on(
        "operators",
        "`*`, `or` and `/` at run time, which the author's interpreter gets wrong",
    ),
    Feature::on("corners", "the other constructs on which the author's interpreter has known bugs"),
    Feature::off(
        "prose",
        "what the specification allows and the author's interpreter refuses to run",
    ),
    Feature::on("tails", "now and then a very large structure, if `corners` is on"),
];

pub fn features() -> Vec<Feature> {
    FEATURES.to_vec()
}

/// What a variable's permission is known to allow.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Access {
    /// It is lent out, moved or out of reach.
    None,
    Read,
    Write,
}

#[derive(Clone)]
struct Variable {
    name: String,
    sort: Sort,
    access: Access,
    /// Whether `var` bound it, so that it may be moved.
    owns: bool,
}

/// A function that returns an integer.
#[derive(Clone)]
struct Function {
    name: String,
    parameters: Vec<(Mode, Sort)>,
    /// Whether it recurses on one more parameter, its first.
    counts_down: bool,
}

struct Generator<'a, 'b> {
    bytes: &'a mut Unstructured<'b>,
    enabled: Needs,
    variables: Vec<Variable>,
    functions: Vec<Function>,
    constants: Vec<String>,
    aliases: Vec<(String, Sort)>,
    modules: Vec<String>,
    names: u32,
    /// The statements and calls that may still be generated.
    budget: u32,
    /// The blocks around the current statement.
    nesting: u32,
    /// The deliberate errors that may still be generated.
    mistakes: u32,
}

pub fn generate(bytes: &mut Unstructured<'_>, features: &Features) -> Program {
    let bits = FEATURES.iter().enumerate().map(|(bit, f)| Needs::from(features.has(f.name)) << bit);
    let (variables, functions, constants, aliases, modules) = Default::default();
    let enabled = bits.sum();
    let mut generator = Generator {
        bytes,
        enabled,
        variables,
        functions,
        constants,
        aliases,
        modules,
        names: 0,
        budget: 0,
        nesting: 0,
        mistakes: 0,
    };
    let text = in_lines(&generator.program());
    let text = generator.commented(text);
    Program::parse(&text).unwrap_or_else(|error| panic!("generated a bad program: {error}\n{text}"))
}

/// Breaks lines where the printer does, so that each construct has the line a saved case shows.
fn in_lines(text: &str) -> String {
    let mut lines = String::with_capacity(2 * text.len());
    for piece in text.split_inclusive([';', '{', '}']).map(str::trim_start) {
        let goes_on = piece.starts_with([';', ',', ')', '⟩', ']']) || piece.starts_with("else");
        if !(lines.is_empty() || lines.ends_with('}') && goes_on) {
            lines.push('\n');
        }
        lines += piece;
    }
    lines
}

/// Choices. When the bytes run out, each takes its first and simplest alternative.
impl Generator<'_, '_> {
    fn below(&mut self, bound: usize) -> usize {
        if bound < 2 { 0 } else { usize::from(self.bytes.arbitrary::<u8>().unwrap_or(0)) % bound }
    }

    fn one_in(&mut self, odds: usize) -> bool {
        self.below(odds) == odds - 1
    }

    /// An index below `length`. In something long it is mostly at an end, or at a power of two.
    fn index(&mut self, length: usize) -> usize {
        if length <= 8 {
            return self.below(length);
        }
        let power = 1 << (length - 1).ilog2();
        let anywhere = self.below(256) * length / 256;
        [length - 1, 0, length - 1, length - 2, power, power - 1, anywhere][self.below(7)]
    }

    fn has(&self, needs: Needs) -> bool {
        self.enabled & needs == needs
    }

    fn pick<T: Clone>(&mut self, options: &[T]) -> Option<T> {
        options.get(self.below(options.len())).cloned()
    }

    /// One of the entries whose features are on, by weight.
    fn weighted<T: Copy>(&mut self, table: &[(usize, Needs, T)]) -> Option<T> {
        let enabled = self.enabled;
        let mut allowed = table.iter().filter(|(_, needs, _)| enabled & needs == *needs);
        let mut roll = self.below(allowed.clone().map(|entry| entry.0).sum());
        allowed.find_map(|&(weight, _, entry)| {
            let is_hit = roll < weight;
            roll = roll.saturating_sub(weight);
            is_hit.then_some(entry)
        })
    }

    fn name(&mut self, stem: &str) -> String {
        self.names += 1;
        format!("{stem}{}", self.names)
    }

    fn declare(&mut self, name: &str, sort: Sort, mode: Mode) {
        let access = if mode == Mode::Let { Access::Read } else { Access::Write };
        self.variables.push(Variable { name: name.into(), sort, access, owns: mode == Mode::Var });
    }

    fn restrict(&mut self, variable: usize, most: Access) {
        self.variables[variable].access = self.variables[variable].access.min(most);
    }

    /// Runs `work`, then drops the variables that it declared and ends the loans that it made.
    fn scoped<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let saved: Vec<_> = self.variables.iter().map(|variable| variable.access).collect();
        let result = work(self);
        self.variables.truncate(saved.len());
        self.variables
            .iter_mut()
            .zip(saved)
            .for_each(|(variable, access)| variable.access = access);
        result
    }

    fn spend(&mut self) -> bool {
        let affordable = self.budget > 0;
        self.budget -= u32::from(affordable);
        affordable
    }

    /// Whether to make a deliberate error here.
    fn blunders(&mut self, odds: usize) -> bool {
        let blunders = self.mistakes > 0 && self.one_in(odds);
        self.mistakes -= u32::from(blunders);
        blunders
    }
}
