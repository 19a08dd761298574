//! The built-in operators and functions. One that is not defined for its arguments has no result.

mod collections;
mod numbers;
mod text;

use crate::grammar::Grammar;
use crate::store::{Arena, Halt, Id, MAX_ITEMS, Searched, word};
use crate::term::Literal;

macro_rules! primitives {
    ($($primitive:ident $name:literal $arity:literal,)*) => {
        #[derive(Clone, Copy, PartialEq)]
        pub enum Primitive { $($primitive),* }

        impl Primitive {
            /// Each with its name and the number of its arguments.
            pub const ALL: &[(Self, &str, usize)] = &[$((Self::$primitive, $name, $arity)),*];
        }
    };
}

primitives! {
    Same "=" 2, Different "≠" 2, And "and" 2, Or "or" 2, Not "not" 1,
    Add "+" 2, Subtract "-" 2, Multiply "*" 2, Divide "/" 2, Remainder "%" 2, Negate "negate" 1,
    Equal "==" 2, Less "<" 2, AtMost "≤" 2, Greater ">" 2, AtLeast "≥" 2, Min "min" 2, Max "max" 2,
    Wrap "wrap" 2, Unsigned "unsigned" 2, Shift "shift" 2,
    BitAnd "bitand" 2, BitOr "bitor" 2, BitXor "bitxor" 2,
    Float "float" 1, Integer "integer" 1, Radix "integer" 2, Digits "digits" 1, Exponent "exponent" 1,
    Text "text" 1, Capture "capture" 2,
    Join "++" 2, In "∈" 2, NotIn "∉" 2, Length "length" 1, Slice "slice" 3,
    Lookup "lookup" 2, Update "update" 3, Remove "remove" 2, Keys "keys" 1, Fresh "fresh" 1, Parts "parts" 1,
    Substitute "substitute" 3, Free "free" 1, FreshName "fresh" 2, Alike "alike" 2,
}

fn truth(holds: bool) -> Id {
    if holds { word::TRUE } else { word::FALSE }
}

impl Primitive {
    pub fn named(name: &str, arity: usize) -> Option<Self> {
        Self::ALL.iter().find(|own| (own.1, own.2) == (name, arity)).map(|own| own.0)
    }

    pub fn name(self) -> &'static str {
        Self::ALL[self as usize].1
    }

    /// The units of work that it takes for these ground arguments.
    pub fn cost(self, arena: &Arena, given: &[Id]) -> usize {
        use Primitive::{Alike, Free, FreshName, Join, Length, Slice, Substitute, Text};
        let cost = |term: &Id| match arena.as_literal(*term) {
            Some(Literal::Text(text)) => text.len() / 8,
            Some(Literal::Big(big)) => big.bits() as usize,
            _ if matches!(self, Substitute | Free | FreshName | Alike | Text) => {
                arena.size(*term) as usize
            }
            _ if matches!(self, Join | Length | Slice) => {
                arena.elements(*term).map_or(0, |e| e.len())
            }
            _ => arena.span(*term).len() / 8,
        };
        1 + given.iter().map(cost).sum::<usize>()
    }

    /// The result for ground arguments.
    pub fn apply(self, grammar: &Grammar, arena: &mut Arena, given: &[Id]) -> Searched<Option<Id>> {
        let is_truth = |term| term == word::TRUE || term == word::FALSE;
        let result = match (self, given) {
            (Self::Same, &[a, b]) => Some(truth(a == b)),
            (Self::Different, &[a, b]) => Some(truth(a != b)),
            (Self::Not, &[a]) if is_truth(a) => Some(truth(a == word::FALSE)),
            (Self::And, &[a, b]) if is_truth(a) && is_truth(b) => Some(a.min(b)),
            (Self::Or, &[a, b]) if is_truth(a) && is_truth(b) => Some(a.max(b)),
            (Self::Substitute, &[term, name, value]) => {
                grammar.substitute(arena, term, name, value)
            }
            (Self::Parts, &[term]) => {
                let parts = arena.elements(term).unwrap_or_else(|| arena.items(term).into());
                Some(arena.list(&parts))
            }
            (Self::Free, &[term]) => {
                let names = grammar.free_names(arena, term);
                Some(arena.list(&names))
            }
            (Self::FreshName, &[like, avoided]) => {
                let taken = arena.parts(avoided).collect();
                grammar.fresh_name(arena, like, &taken)
            }
            (Self::Alike, &[a, b]) => {
                let [a, b] = [a, b].map(|term| grammar.without_bound_names(arena, term));
                Some(truth(a == b))
            }
            (Self::Text, &[term]) if arena.as_text(term).is_none() => {
                let text = grammar.concrete(arena, None, term);
                Some(arena.literal(Literal::Text(text.into())))
            }
            _ => collections::apply(self, arena, given)
                .or_else(|| text::apply(self, arena, given))
                .or_else(|| numbers::apply(self, arena, given)),
        };
        let bulk = match result.and_then(|result| arena.as_literal(result)) {
            Some(Literal::Text(text)) => text.len() as u64,
            Some(Literal::Big(big)) => big.bits(),
            _ => 0,
        };
        if bulk > MAX_ITEMS.into() { Err(Halt::LargeTerm) } else { Ok(result) }
    }
}

fn as_index(arena: &Arena, term: Id) -> Option<usize> {
    if let Literal::Int(index) = arena.as_literal(term)? {
        usize::try_from(*index).ok()
    } else {
        None
    }
}

fn count(arena: &mut Arena, count: usize) -> Option<Id> {
    Some(arena.literal(Literal::Int(count as i64)))
}
