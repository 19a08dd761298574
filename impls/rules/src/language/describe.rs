//! A state as a snapshot.

use super::model::Model;
use crate::deep;
use crate::store::{Arena, Id, word};
use crate::term::{Literal, Term};
use rustc_hash::FxHashSet;
use std::fmt::Write;
use twinstep_core::snapshot::{IntoValue, NodeWriter};
use twinstep_core::{NodeId, Snapshot, Symbol};

const CELLS: u8 = 1;
const VALUE: Symbol = Symbol::short("value");

/// A state with its bound names and its locations in a form that all sides share.
pub fn canonical(model: &mut Model, state: Id) -> Id {
    let (grammar, arena) = (&model.set.grammar, &mut model.engine.arena);
    let state = grammar.without_bound_names(arena, state);
    if grammar.locations.is_empty() { state } else { grammar.with_locations_in_order(arena, state) }
}

/// The whole state as one text, for a file that has no maps or locations of the engine's own.
pub fn as_text(arena: &Arena, state: Id, snapshot: &mut Snapshot) {
    let mut text = Text { arena, text: String::with_capacity(256), locations: None };
    text.write(state, false);
    snapshot.root().attr(const { Symbol::short("state") }, &*text.text);
}

/// The parts between a state's bars as a graph. Maps from locations are its heap, and only the
/// cells that the other parts lead to are in it.
pub fn as_graph(arena: &Arena, state: Id, snapshot: &mut Snapshot) {
    let items = arena.items(state);
    let is_bar = |item: &Id| arena.as_word(*item) == Some("|");
    let whole = [state];
    let parts: Vec<_> =
        if items.iter().any(is_bar) { items.split(is_bar).collect() } else { vec![&whole] };
    let text = Text { arena, text: String::with_capacity(256), locations: Some(Vec::new()) };
    let mut graph = Graph { text, reached: Vec::new(), seen: FxHashSet::default() };
    let (mut root, mut heaps, mut has_variables) = (snapshot.root(), Vec::new(), false);
    for (at, part) in parts.into_iter().enumerate() {
        let entries = if let [only] = part { arena.entries(*only) } else { None };
        match entries {
            Some(cells) if cells.iter().all(|cell| location(arena, cell[0]).is_some()) => {
                heaps.push(part[0])
            }
            Some(variables) if !std::mem::replace(&mut has_variables, true) => {
                graph.slots(&mut root, variables)
            }
            _ if at == 0 => graph.put(&mut root, Key::Attr(const { Symbol::short("term") }), part),
            _ => graph.put(&mut root, Key::Attr(Symbol::new(&format!("part{}", at + 1))), part),
        }
    }
    let mut age = 0;
    while let Some(&(cell, id)) = graph.reached.get(age) {
        let mut node = snapshot.node(id, const { Symbol::short("cell") });
        node.age(age as u64 + 1);
        for content in heaps.iter().filter_map(|heap| arena.get(*heap, cell)) {
            match arena.entries(content) {
                Some(fields) => graph.slots(&mut node, fields),
                None => graph.put(&mut node, Key::Attr(VALUE), &[content]),
            }
        }
        age += 1;
    }
}

fn location(arena: &Arena, term: Id) -> Option<NodeId> {
    let Literal::Location(number) = arena.as_literal(term)? else { return None };
    Some(NodeId::new(CELLS, (*number).into()))
}

#[derive(Clone, Copy)]
enum Key {
    Attr(Symbol),
    Slot(Symbol),
}

impl Key {
    fn add(self, node: &mut NodeWriter<'_>, value: impl IntoValue) {
        match self {
            Self::Attr(key) => node.attr(key, value),
            Self::Slot(key) => node.slot(key, value),
        };
    }
}

struct Graph<'a> {
    text: Text<'a>,
    /// The locations met so far, in order.
    reached: Vec<(Id, NodeId)>,
    seen: FxHashSet<Id>,
}

impl Graph<'_> {
    fn slots(&mut self, node: &mut NodeWriter<'_>, entries: &[[Id; 2]]) {
        let arena = self.text.arena;
        for &[key, value] in entries {
            let name = match arena.as_word(key).or_else(|| arena.as_text(key).map(|text| &**text)) {
                Some(name) => Symbol::new(name),
                None => Symbol::new(&arena.show(key)),
            };
            self.put(node, Key::Slot(name), &[value]);
        }
    }

    /// An integer or a location is itself. Anything else is text, and then an edge for each `@` in it.
    fn put(&mut self, node: &mut NodeWriter<'_>, key: Key, items: &[Id]) {
        let arena = self.text.arena;
        self.text.text.clear();
        match items {
            [only] => self.text.write(*only, false),
            _ => self.text.items(items),
        }
        match items.first().filter(|_| items.len() == 1).and_then(|only| arena.as_literal(*only)) {
            Some(Literal::Int(number)) => key.add(node, *number),
            Some(Literal::Location(_)) => {}
            _ => key.add(node, &*self.text.text),
        }
        for (cell, id) in self.text.locations.iter_mut().flat_map(|met| met.drain(..)) {
            key.add(node, id);
            self.reached.extend(self.seen.insert(cell).then_some((cell, id)));
        }
    }
}

/// Writes terms as they are shown, but without making a [`Term`] of each.
struct Text<'a> {
    arena: &'a Arena,
    text: String,
    /// The locations that it has written as a bare `@`, if it does that.
    locations: Option<Vec<(Id, NodeId)>>,
}

impl Text<'_> {
    fn write(&mut self, term: Id, is_nested: bool) {
        let arena = self.arena;
        match (arena.atom(term), arena.items(term)) {
            (Some(Term::Word(word)), _) if term != word::NIL => self.text += word,
            (Some(atom), _) => match (&mut self.locations, location(arena, term)) {
                (Some(met), Some(id)) => {
                    met.push((term, id));
                    self.text.push('@');
                }
                _ => _ = write!(self.text, "{atom}"),
            },
            (_, [word::MAP, entries @ ..]) => self.bracketed(entries, [", ", " ↦ "]),
            (_, [word::CONS, ..]) if let Some(elements) = arena.elements(term) => {
                self.bracketed(&elements, [", "; 2])
            }
            (_, items) if is_nested => {
                self.text.push('(');
                self.items(items);
                self.text.push(')');
            }
            (_, items) => self.items(items),
        }
    }

    fn items(&mut self, items: &[Id]) {
        deep(|| {
            for (at, item) in items.iter().enumerate() {
                self.text.extend((at > 0).then_some(' '));
                self.write(*item, true);
            }
        });
    }

    fn bracketed(&mut self, elements: &[Id], separators: [&str; 2]) {
        for (at, element) in elements.iter().enumerate() {
            self.text += if at == 0 { "[" } else { separators[at % 2] };
            deep(|| self.write(*element, false));
        }
        self.text.push(']');
    }
}
