//! Puts a part of a given program into a call.

use super::contexts::UNUSED;
use crate::syntax::{Form, Tree, Type};
use arbitrary::Unstructured;

/// One subterm `t` becomes `(λ_:Unit. t) unit`.
pub fn wrap(program: &Tree, bytes: &mut Unstructured<'_>) -> Option<Tree> {
    Some(wrap_at(program, &mut bytes.int_in_range(1..=program.size).ok()?))
}

/// Counts `nodes` down in the order of the text, and wraps the term at which they run out.
fn wrap_at(term: &Tree, nodes: &mut u32) -> Tree {
    let Some(rest) = nodes.checked_sub(1) else { return term.clone() };
    *nodes = rest;
    if rest > 0 {
        return term.map(|child| wrap_at(child, nodes));
    }
    let function = Form::Abs(UNUSED, Type::Unit, term.clone()).at(term.line);
    Form::App(function, Form::Unit.at(term.line)).at(term.line)
}
