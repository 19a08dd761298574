//! The words that mark the extension's own forms among sequences. No file can spell those with braces.

use super::Term;

/// The empty list.
pub const NIL: &str = "{nil}";
/// Before a list's first element and its rest.
pub const CONS: &str = "{cons}";
/// Before a list metavariable that is spread in a list, and the rest of that list.
pub const SPLICE: &str = "{splice}";
/// The empty map.
pub const EMPTY_MAP: &str = "∅";
/// Before a map's keys and values in turn, in the order of the keys.
pub const MAP: &str = "{map}";
/// Before the name of a function or operator, and its arguments.
pub const CALL: &str = "{call}";
/// Before `a` and `b` in `a[b]`.
pub const INDEX: &str = "{index}";
/// Before the name, the arguments and the result, in the judgement that defines a function.
pub const FUNCTION: &str = "{function}";
/// Before the first state, the last state and the items of a judgement that has effects.
pub const STATE: &str = "{state}";
/// Before what a rule outputs.
pub const OUTPUT: &str = "{output}";
/// The hole of an evaluation context.
pub const HOLE: &str = "□";
/// Matches anything.
pub const WILDCARD: &str = "_";
/// The word of the judgement `term ← sort`.
pub const MEMBER: &str = "←";

/// A sequence of `mark` and `items`.
pub fn marked(mark: &str, items: impl IntoIterator<Item = Term>) -> Term {
    Term::Seq(std::iter::once(Term::word(mark)).chain(items).collect())
}

pub fn call(name: &str, arguments: impl IntoIterator<Item = Term>) -> Term {
    marked(CALL, std::iter::once(Term::word(name)).chain(arguments))
}

pub fn is_mark(word: &str) -> bool {
    word.starts_with('{')
}
