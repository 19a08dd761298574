//! Environments. A copy shares its entries with the original, so many bindings need little memory.

use std::ops::Index;
use std::rc::Rc;

use rustc_hash::FxHashMap;
use twinstep_core::Symbol;

use super::value::Value;

/// Maps each variable to a pointer or a pointer offset.
///
/// It is a binary tree in which the bits of a name's route say which way to go at each level.
#[derive(Clone, Default)]
pub struct Environment<'p>(Option<Rc<Entry<'p>>>);

#[derive(Clone)]
struct Entry<'p> {
    name: Symbol,
    value: Value<'p>,
    below: [Environment<'p>; 2],
}

/// The entries that have been copied, by the original's address.
pub type Copies<'p> = FxHashMap<*const (), Environment<'p>>;

/// Scatters similar names. No two get the same word, so a tree has at most 65 levels.
fn route(name: Symbol) -> u64 {
    let bits = name.bits();
    (bits ^ bits >> 32).wrapping_mul(0x9e37_79b9_7f4a_7c15)
}

impl<'p> Environment<'p> {
    pub fn get(&self, name: Symbol) -> Option<&Value<'p>> {
        let (mut entry, mut route) = (self.0.as_ref()?, route(name));
        while entry.name != name {
            entry = entry.below[(route >> 63) as usize].0.as_ref()?;
            route <<= 1;
        }
        Some(&entry.value)
    }

    /// Leaves every copy as it was.
    pub fn insert(&mut self, name: Symbol, value: Value<'p>) {
        let (mut place, mut route) = (&mut self.0, route(name));
        while let Some(shared) = place {
            let entry = Rc::make_mut(shared);
            if entry.name == name {
                entry.value = value;
                return;
            }
            place = &mut entry.below[(route >> 63) as usize].0;
            route <<= 1;
        }
        *place = Some(Rc::new(Entry { name, value, below: Default::default() }));
    }

    /// The same names, each with what `value` makes of its value.
    pub fn copy(
        &self,
        copies: &mut Copies<'p>,
        value: &mut dyn FnMut(&Value<'p>) -> Value<'p>,
    ) -> Self {
        let Some(entry) = &self.0 else { return Self(None) };
        if let Some(copy) = copies.get(&Rc::as_ptr(entry).cast()) {
            return copy.clone();
        }
        let below = entry.below.each_ref().map(|below| below.copy(copies, value));
        let copy =
            Self(Some(Rc::new(Entry { name: entry.name, value: value(&entry.value), below })));
        copies.insert(Rc::as_ptr(entry).cast(), copy.clone());
        copy
    }

    pub fn of(members: &[(Symbol, Value<'p>)]) -> Self {
        let mut env = Self::default();
        members.iter().for_each(|(name, value)| env.insert(*name, value.clone()));
        env
    }
}

impl<'p> Index<Symbol> for Environment<'p> {
    type Output = Value<'p>;

    fn index(&self, name: Symbol) -> &Value<'p> {
        self.get(name).expect("the name was declared or bound")
    }
}
