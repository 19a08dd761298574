//! What a rule is applied to, and where. No rule depends on it.

use num_traits::{One, Signed, Zero};
use twinstep_core::Use;

use super::value::{Value, bits, is_live};
use super::{State, Task};
use crate::syntax::{Kind, Node};

impl State<'_> {
    /// A step consumes its operands, so each is credited with those that it leaves ready for its
    /// thread's next.
    pub(super) fn note_uses(&self, used: &mut Vec<Use>) {
        let frame =
            self.threads[self.current_thread].stack.last().filter(|_| self.ending.is_none());
        let Some((runner, around)) = frame.and_then(|frame| frame.todo.split_last()) else {
            return;
        };
        let rule = self.next_rule(self.current_thread).0;
        let mut enclosing = around.iter().rev().filter_map(|outer| match outer.ast {
            Task::Node(node) | Task::Binding(node, ..) | Task::Spawned(node) => Some(node),
            Task::Statements(_) | Task::Halved(_) => None,
        });
        let place = match runner.ast {
            Task::Node(node) if node.is_statement() => {
                enclosing.find(|outer| matches!(outer.kind, Kind::While))
            }
            Task::Node(_) => enclosing.next(),
            _ => None,
        };
        let mut note = |name| used.push(Use::new(name, rule));
        place.and_then(role_in).map(&mut note);
        if runner.context.address {
            note("address context");
        }
        for operand in &runner.results {
            sorts(&operand.value, &mut note);
            if let Ok(target) = operand.value.base().and_then(|_| self.memory.read(&operand.value))
            {
                note(pointer_to(&target));
            }
            if !operand.temporary {
                note("borrowed operand");
            }
        }
    }
}

fn role_in(outer: &Node) -> Option<&'static str> {
    Some(match outer.kind {
        Kind::While => "part of a loop",
        Kind::Bind(_) | Kind::BindIn(_) => "part of a binding",
        Kind::Call => "part of a call",
        Kind::AddressOf => "part of an address",
        Kind::Index | Kind::Dereference => "part of a place",
        Kind::Spawn => "part of a thread",
        _ => return None,
    })
}

fn sorts(value: &Value<'_>, note: &mut dyn FnMut(&'static str)) {
    let mut note_if = |holds: bool, name| holds.then(|| note(name));
    match value {
        Value::Void => note_if(true, "void"),
        Value::Boolean(_) => note_if(true, "Boolean"),
        Value::Closure(closure) => {
            note_if(true, "closure");
            note_if(!closure.env.is_empty(), "capturing closure")
        }
        Value::Future(_) => note_if(true, "future"),
        Value::Module(_) => note_if(true, "module value"),
        Value::Number(number) => {
            note_if(true, "number");
            note_if(number.is_zero(), "zero");
            note_if(number.is_negative(), "negative number");
            note_if(!number.is_integer(), "fraction");
            note_if(bits(number) > 62, "long number")
        }
        Value::Tuple(elements) => {
            note_if(true, "tuple value");
            note_if(elements.0.iter().any(|element| element.base().is_ok()), "tuple of pointers")
        }
        Value::Pointer(base) | Value::Offset(base, _) => {
            let permission = &base.borrow().permission;
            note_if(true, if is_live(base) { "pointer" } else { "null pointer" });
            note_if(matches!(value, Value::Offset(..)), "offset");
            note_if(is_live(base) && permission.is_zero(), "empty pointer");
            note_if(!permission.is_zero() && !permission.is_one(), "shared pointer")
        }
    };
}

fn pointer_to(target: &Value<'_>) -> &'static str {
    match target {
        Value::Void => "pointer to void",
        Value::Number(_) | Value::Boolean(_) => "pointer to a scalar",
        Value::Tuple(_) => "pointer to a tuple",
        Value::Pointer(_) | Value::Offset(..) => "pointer to a pointer",
        Value::Closure(_) => "pointer to a closure",
        Value::Future(_) => "pointer to a future",
        Value::Module(_) => "pointer to a module",
    }
}
