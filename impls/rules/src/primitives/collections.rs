//! The primitives on maps and lists.

use super::Primitive::{self, Fresh, In, Join, Keys, Length, Lookup, NotIn, Remove, Slice, Update};
use super::{as_index, count, truth};
use crate::store::{Arena, Id, Items};
use crate::term::Literal;

pub fn apply(primitive: Primitive, arena: &mut Arena, given: &[Id]) -> Option<Id> {
    let whole = match primitive {
        In | NotIn => given[1],
        Fresh | Join | Keys | Length | Lookup | Remove | Slice | Update => given[0],
        _ => return None,
    };
    if arena.entries(whole).is_some() {
        on_map(primitive, arena, given)
    } else {
        on_list(primitive, arena, whole, given)
    }
}

fn on_map(primitive: Primitive, arena: &mut Arena, given: &[Id]) -> Option<Id> {
    match (primitive, given) {
        (Lookup, &[map, key]) => arena.get(map, key),
        (Update, &[map, key, value]) => arena.put(map, key, Some(value)),
        (Remove, &[map, key]) => arena.put(map, key, None),
        (In | NotIn, &[key, map]) => {
            Some(truth(arena.get(map, key).is_some() == (primitive == In)))
        }
        (Length, &[map]) => count(arena, arena.entries(map)?.len()),
        (Keys, &[map]) => {
            let keys: Items = arena.entries(map)?.iter().map(|entry| entry[0]).collect();
            Some(arena.list(&keys))
        }
        (Join, &[map, newer]) => {
            let entries = arena.entries(newer)?.to_vec();
            entries.into_iter().try_fold(map, |map, [key, value]| arena.put(map, key, Some(value)))
        }
        (Fresh, &[map]) => {
            let newest =
                arena.entries(map)?.iter().rev().find_map(|e| match arena.as_literal(e[0]) {
                    Some(Literal::Location(number)) => Some(*number),
                    _ => None,
                });
            Some(arena.literal(Literal::Location(newest.map_or(0, |number| number + 1))))
        }
        _ => None,
    }
}

fn on_list(primitive: Primitive, arena: &mut Arena, list: Id, given: &[Id]) -> Option<Id> {
    let mut elements = arena.elements(list)?;
    match (primitive, given) {
        (Lookup, &[_, index]) => elements.get(as_index(arena, index)?).copied(),
        (Update, &[_, index, value]) => {
            *elements.get_mut(as_index(arena, index)?)? = value;
            Some(arena.list(&elements))
        }
        (Remove, &[_, unwanted]) => {
            elements.retain(|element| *element != unwanted);
            Some(arena.list(&elements))
        }
        (In | NotIn, &[element, _]) => {
            Some(truth(elements.contains(&element) == (primitive == In)))
        }
        (Length, _) => count(arena, elements.len()),
        (Join, &[_, rest]) => arena.elements(rest).map(|_| arena.prepend(&elements, rest)),
        (Slice, &[_, from, to]) => {
            let slice = elements.get(as_index(arena, from)?..as_index(arena, to)?)?;
            Some(arena.list(slice))
        }
        _ => None,
    }
}
