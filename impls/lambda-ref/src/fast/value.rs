//! Values and environments.

use super::code::Address;
use crate::deep;
use std::rc::Rc;

#[derive(Clone, Default)]
pub enum Value {
    #[default]
    Unit,
    Bool(bool),
    Nat(u64),
    Loc(usize),
    /// The address of a λ, and the values of its free variables.
    Closure(Address, Env),
}

/// A list of values, innermost first, whose tails are shared.
#[derive(Clone, Default)]
pub struct Env(Option<Rc<Binding>>);

struct Binding {
    value: Value,
    outer: Env,
}

impl Env {
    pub fn bind(self, value: Value) -> Self {
        Self(Some(Rc::new(Binding { value, outer: self })))
    }

    /// Only a fault makes an index miss, and it then reads `unit`.
    pub fn get(&self, index: u32) -> &Value {
        let mut bindings = std::iter::successors(self.0.as_deref(), |b| b.outer.0.as_deref());
        bindings.nth(index as usize).map_or(&Value::Unit, |binding| &binding.value)
    }
}

impl Drop for Binding {
    // A loop can chain any number of closures.
    fn drop(&mut self) {
        if let Value::Closure(..) = self.value {
            let value = std::mem::take(&mut self.value);
            deep(|| drop(value));
        }
    }
}
