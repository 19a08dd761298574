//! Terms as numbers. Equal ground terms have one number, so what is known of one is kept.

mod collections;
mod halt;

pub use halt::{Bounds, Halt, MAX_ITEMS, Searched};

use crate::deep;
use crate::term::marks::{CONS, EMPTY_MAP, MAP, NIL};
use crate::term::{Literal, MAX_NESTING, Term};
use hashbrown::HashTable;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use std::ops::Range;
use std::sync::Arc;

pub type Id = u32;
/// The items of a sequence that is being built.
pub type Items = SmallVec<[Id; 12]>;

/// The words that every arena starts with, in the order of [`word`].
const FIRST_WORDS: [&str; 6] = ["false", "true", NIL, CONS, EMPTY_MAP, MAP];

/// The numbers of the words that the engine itself uses.
pub mod word {
    use super::Id;

    pub const FALSE: Id = 0;
    pub const TRUE: Id = 1;
    pub const NIL: Id = 2;
    pub const CONS: Id = 3;
    pub const EMPTY_MAP: Id = 4;
    pub const MAP: Id = 5;
}

#[derive(Clone, Copy)]
pub enum Node {
    /// A word or a literal, by its index into the atoms.
    Atom(u32),
    /// A rule's nth metavariable. It occurs only in the rule's own patterns.
    Slot(u32),
    /// `name` is a word, and `value` holds in the search's present state.
    Var { name: Id, value: Option<Id> },
    /// `size` counts the term and all that is in it, up to `u32::MAX`.
    Seq { start: u32, end: u32, size: u32, is_ground: bool },
}

#[derive(Clone)]
pub struct Arena {
    pub nodes: Vec<Node>,
    items: Vec<Id>,
    atoms: Vec<Term>,
    word_ids: FxHashMap<Arc<str>, Id>,
    literal_ids: FxHashMap<Literal, Id>,
    /// Each ground sequence, after the hash of its items.
    ground_ids: HashTable<(u32, Id)>,
    /// In how many ways a ground term belongs to a sort, as the search has counted them.
    pub memberships: FxHashMap<(Id, Id), u32>,
    /// The same as the grammar has found it: for each term, two bits for each of the first sorts.
    pub sort_bits: Vec<u128>,
    /// What terms are without their bound names.
    pub nameless: FxHashMap<Id, Id>,
    /// The regular expression that each string is, if it is one.
    pub patterns: FxHashMap<Id, Option<Arc<regex_lite::Regex>>>,
}

impl Default for Arena {
    fn default() -> Self {
        let mut arena = Self {
            nodes: Vec::new(),
            items: Vec::new(),
            atoms: Vec::new(),
            word_ids: FxHashMap::default(),
            literal_ids: FxHashMap::default(),
            ground_ids: HashTable::new(),
            memberships: FxHashMap::default(),
            sort_bits: Vec::new(),
            nameless: FxHashMap::default(),
            patterns: FxHashMap::default(),
        };
        FIRST_WORDS.into_iter().for_each(|text| _ = arena.word(text));
        arena
    }
}

/// A table looks at the highest bits of a hash and at its lowest.
fn widened(hash: u32) -> u64 {
    u64::from(hash) << 32 | u64::from(hash)
}

impl Arena {
    /// Becomes a copy of `first`, and keeps its own buffers.
    pub fn reset_to(&mut self, first: &Self) {
        self.nodes.clone_from(&first.nodes);
        self.items.clone_from(&first.items);
        self.atoms.clone_from(&first.atoms);
        self.word_ids.clone_from(&first.word_ids);
        self.literal_ids.clone_from(&first.literal_ids);
        self.ground_ids.clear();
        for entry in &first.ground_ids {
            self.ground_ids.insert_unique(widened(entry.0), *entry, |(hash, _)| widened(*hash));
        }
        self.memberships.clear();
        self.sort_bits.clear();
        self.nameless.clear();
        self.patterns.retain(|pattern, _| (*pattern as usize) < first.nodes.len());
    }

    #[inline]
    pub fn node(&self, id: Id) -> Node {
        self.nodes[id as usize]
    }

    #[inline]
    pub fn item(&self, at: u32) -> Id {
        self.items[at as usize]
    }

    /// Where the items of a sequence lie; nowhere for anything else.
    #[inline]
    pub fn span(&self, id: Id) -> Range<u32> {
        if let Node::Seq { start, end, .. } = self.node(id) { start..end } else { 0..0 }
    }

    /// The items of a sequence; none for anything else.
    #[inline]
    pub fn items(&self, id: Id) -> &[Id] {
        let span = self.span(id);
        &self.items[span.start as usize..span.end as usize]
    }

    #[inline]
    pub fn is_ground(&self, id: Id) -> bool {
        matches!(self.node(id), Node::Atom(_) | Node::Seq { is_ground: true, .. })
    }

    #[inline]
    pub fn size(&self, id: Id) -> u32 {
        if let Node::Seq { size, .. } = self.node(id) { size } else { 1 }
    }

    #[inline]
    pub fn atom(&self, id: Id) -> Option<&Term> {
        if let Node::Atom(index) = self.node(id) { Some(&self.atoms[index as usize]) } else { None }
    }

    pub fn as_word(&self, id: Id) -> Option<&str> {
        self.atom(id)?.as_word()
    }

    #[inline]
    pub fn as_literal(&self, id: Id) -> Option<&Literal> {
        if let Term::Literal(literal) = self.atom(id)? { Some(literal) } else { None }
    }

    pub fn as_text(&self, id: Id) -> Option<&Arc<str>> {
        if let Literal::Text(text) = self.as_literal(id)? { Some(text) } else { None }
    }

    #[inline]
    pub fn add(&mut self, node: Node) -> Id {
        self.nodes.push(node);
        self.nodes.len() as Id - 1
    }

    pub fn variable(&mut self, name: Id) -> Id {
        self.add(Node::Var { name, value: None })
    }

    fn add_atom(&mut self, atom: Term) -> Id {
        self.atoms.push(atom);
        self.add(Node::Atom(self.atoms.len() as u32 - 1))
    }

    pub fn word(&mut self, text: &str) -> Id {
        if let Some(id) = self.word_ids.get(text) {
            return *id;
        }
        let text = Arc::<str>::from(text);
        let id = self.add_atom(Term::Word(text.clone()));
        self.word_ids.insert(text, id);
        id
    }

    pub fn literal(&mut self, literal: Literal) -> Id {
        if let Some(id) = self.literal_ids.get(&literal) {
            return *id;
        }
        let id = self.add_atom(Term::Literal(literal.clone()));
        self.literal_ids.insert(literal, id);
        id
    }

    /// The text of a word, or the name of a variable.
    pub fn text(&self, id: Id) -> Arc<str> {
        match (self.node(id), self.atom(id)) {
            (_, Some(Term::Word(text))) => text.clone(),
            (Node::Var { name, .. }, _) => self.text(name),
            _ => "".into(),
        }
    }

    pub fn seq(&mut self, items: &[Id]) -> Id {
        let (mut size, mut is_ground, mut hash) = (1u32, true, 0u64);
        for item in items {
            let (own_size, is_own_ground) = match self.node(*item) {
                Node::Seq { size, is_ground, .. } => (size, is_ground),
                node => (1, matches!(node, Node::Atom(_))),
            };
            (size, is_ground) = (size.saturating_add(own_size), is_ground & is_own_ground);
            hash =
                (hash.rotate_left(29) ^ u64::from(*item + 1)).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        }
        if is_ground {
            let hash = (hash >> 32) as u32;
            for (own, id) in self.ground_ids.iter_hash(widened(hash)) {
                if *own == hash && self.items(*id).iter().eq(items) {
                    return *id;
                }
            }
            let entry = (hash, self.nodes.len() as Id);
            self.ground_ids.insert_unique(widened(hash), entry, |(hash, _)| widened(*hash));
        }
        let start = self.items.len() as u32;
        self.items.extend(items.iter().copied());
        self.add(Node::Seq { start, end: self.items.len() as u32, size, is_ground })
    }

    /// A bit for the atom or the length of a term, and one for that of each item. A term has all
    /// the bits of any pattern that it matches.
    #[inline]
    pub fn signature(&self, term: Id) -> u64 {
        let bit = |place: u32, term: Id| {
            let feature = match self.node(term) {
                Node::Atom(_) => term << 1,
                Node::Seq { start, end, .. } => (end - start) << 1 | 1,
                Node::Slot(_) | Node::Var { .. } => return 0,
            };
            1u64 << (feature.wrapping_add(place << 20).wrapping_mul(0x9e37_79b1) >> 26)
        };
        let mut bits = bit(0, term);
        for (at, item) in self.items(term).iter().enumerate() {
            bits |= bit(at as u32 + 1, *item);
        }
        bits
    }

    /// A sequence with each item replaced by what `new` gives for its position and itself.
    pub fn map_items(&mut self, term: Id, mut new: impl FnMut(&mut Self, usize, Id) -> Id) -> Id {
        let span = self.span(term);
        if span.is_empty() {
            return term;
        }
        let (mut items, mut is_changed) = (Items::new(), false);
        deep(|| {
            for at in span {
                let old = self.item(at);
                let item = new(self, items.len(), old);
                is_changed |= item != old;
                items.push(item);
            }
        });
        if is_changed { self.seq(&items) } else { term }
    }

    /// A term and all that is in it, in reading order.
    pub fn parts(&self, term: Id) -> impl Iterator<Item = Id> {
        let mut pending = vec![term];
        std::iter::from_fn(move || {
            let next = pending.pop()?;
            pending.extend(self.items(next).iter().rev());
            Some(next)
        })
    }

    /// Adds a term, with what `meta` gives for each metavariable.
    pub fn add_term(
        &mut self,
        term: &Term,
        meta: &mut impl FnMut(&mut Self, &Arc<str>, u32) -> Id,
    ) -> Id {
        match term {
            Term::Word(text) => self.word(text),
            Term::Literal(literal) => self.literal(literal.clone()),
            Term::Meta(name, mark) => meta(self, name, *mark),
            Term::Seq(items) => {
                let items: Items = deep(|| items.iter().map(|i| self.add_term(i, meta)).collect());
                self.seq(&items)
            }
        }
    }

    /// Adds a term, with a new variable for each of its metavariables.
    pub fn add_goal(&mut self, term: &Term) -> Id {
        let mut variables = FxHashMap::default();
        self.add_term(term, &mut |arena, name, mark| {
            let name = arena.word(name);
            *variables.entry((name, mark)).or_insert_with(|| arena.variable(name))
        })
    }

    /// A term none of whose variables is bound.
    pub fn export(&self, term: Id) -> Searched<Term> {
        if self.size(term) > MAX_ITEMS { Err(Halt::LargeTerm) } else { self.export_below(term, 0) }
    }

    fn export_below(&self, term: Id, depth: u32) -> Searched<Term> {
        match self.node(term) {
            Node::Seq { .. } if depth > MAX_NESTING => Err(Halt::LargeTerm),
            Node::Seq { .. } => {
                let items = self.items(term).iter().map(|item| self.export_below(*item, depth + 1));
                Ok(Term::Seq(
                    deep(|| items.collect::<Searched<SmallVec<[_; 8]>>>())?.into_iter().collect(),
                ))
            }
            Node::Atom(index) => Ok(self.atoms[index as usize].clone()),
            Node::Var { .. } | Node::Slot(_) => Ok(Term::Meta(self.text(term), term)),
        }
    }

    /// A term as text, for a message.
    pub fn show(&self, term: Id) -> String {
        self.export(term).map_or("a huge term".to_owned(), |term| term.to_string())
    }
}
