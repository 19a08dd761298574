//! Puts a part of a given program into a call.

use crate::syntax::{self, Condition, Program, Revision};
use arbitrary::Unstructured;
use twinstep_core::Symbol;

/// One function's body moves to a new function, which it calls. It may catch what that throws.
pub fn wrap(program: &Program, bytes: &mut Unstructured<'_>) -> Option<Program> {
    let (mut wrapped, revision) = (program.clone(), program.revision);
    let count = program.functions.len();
    let outer = &mut wrapped.functions[bytes.choose_index(count).ok()?];
    let mut inner = outer.clone();
    inner.name = Symbol::new(&format!("inner{count}"));
    let arguments: String = outer.params.iter().map(|(name, _)| format!(" {name}")).collect();
    let after = match (bytes.ratio(1, 3).ok()?, revision) {
        (true, _) => Condition::Return.keyword(revision),
        (false, Revision::April08) => "rethrow result",
        (false, Revision::March31) => "bind checked checkblock",
    };
    let call = format!("bind result (call {}{arguments}) {after} return result", inner.name);
    let caller = syntax::parse(&format!("revision {revision} func main(): None {{ {call} }}"));
    outer.body = caller.ok()?.functions.pop()?.body;
    wrapped.functions.push(inner);
    wrapped.number();
    Some(wrapped)
}
