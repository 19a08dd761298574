//! The steps that no other thread can tell from later ones. No rule depends on it.

use super::value::{Value, bits};
use super::{State, Task};
use crate::syntax::Kind;
use crate::syntax::Primitive::*;

impl State<'_> {
    /// Whether a thread's next step cannot fail, and uses only the thread's own runners. Every loop
    /// has a `while` or a call, and those are left out.
    pub(super) fn is_private(&self, thread: usize) -> bool {
        let runner = self.threads[thread].runner();
        let Task::Node(node) = runner.ast else { return false };
        let all = |is: fn(&Value<'_>) -> bool| runner.results.iter().all(|it| is(&it.value));
        let are_truths = || all(|value| matches!(value, Value::Boolean(_)));
        // A value in an address context takes a cell.
        let allocates = runner.context.address;
        match node.kind {
            Kind::Integer(_) | Kind::Quotient(_) | Kind::Boolean(_) => !allocates,
            Kind::Variable(name) => runner.context.address && runner.env.get(name).is_some(),
            Kind::Primitive(
                Add | Subtract | Multiply | Negate | Less | LessEqual | Greater | GreaterEqual
                | Equal | NotEqual,
            ) => !allocates && all(|value| value.as_number().is_ok_and(|it| bits(it) <= 64)),
            Kind::Primitive(And | Or | Not) => !allocates && are_truths(),
            Kind::If => are_truths(),
            Kind::Conditional => runner.state == 1 && are_truths(),
            Kind::Call => runner.state == 1 && all(|value| value.as_closure().is_ok()),
            _ => false,
        }
    }
}
