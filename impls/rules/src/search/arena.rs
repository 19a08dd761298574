//! Terms as numbers. Equal ground terms have one number, so what is known of one is kept.

use crate::deep;
use crate::term::Term;
use rustc_hash::FxHashMap;
use std::ops::Range;
use std::sync::Arc;

pub type Id = u32;

#[derive(Clone, Copy)]
pub enum Node {
    /// An index into the words.
    Word(u32),
    /// A rule's nth metavariable. It occurs only in the rule's own patterns.
    Slot(u32),
    /// `name` is a word, and `value` holds in the search's present state.
    Var {
        name: Id,
        value: Option<Id>,
    },
    Seq {
        start: u32,
        end: u32,
        is_ground: bool,
    },
}

#[derive(Clone, Default)]
pub struct Arena {
    pub nodes: Vec<Node>,
    items: Vec<Id>,
    words: Vec<Arc<str>>,
    word_ids: FxHashMap<Arc<str>, Id>,
    ground_ids: FxHashMap<Box<[Id]>, Id>,
    /// In how many ways a ground term belongs to a sort.
    pub memberships: FxHashMap<(Id, Id), u32>,
}

impl Arena {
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

    #[inline]
    pub fn is_ground(&self, id: Id) -> bool {
        matches!(self.node(id), Node::Word(_) | Node::Seq { is_ground: true, .. })
    }

    pub fn add(&mut self, node: Node) -> Id {
        self.nodes.push(node);
        self.nodes.len() as Id - 1
    }

    pub fn variable(&mut self, name: Id) -> Id {
        self.add(Node::Var { name, value: None })
    }

    pub fn word(&mut self, text: &str) -> Id {
        if let Some(id) = self.word_ids.get(text) {
            return *id;
        }
        let (id, text) = (self.add(Node::Word(self.words.len() as u32)), Arc::<str>::from(text));
        self.words.push(text.clone());
        self.word_ids.insert(text, id);
        id
    }

    /// The text of a word, or the name of a variable.
    pub fn text(&self, id: Id) -> Arc<str> {
        match self.node(id) {
            Node::Word(index) => self.words[index as usize].clone(),
            Node::Var { name, .. } => self.text(name),
            Node::Slot(_) | Node::Seq { .. } => "".into(),
        }
    }

    pub fn seq(&mut self, items: &[Id]) -> Id {
        let is_ground = items.iter().all(|item| self.is_ground(*item));
        if is_ground && let Some(id) = self.ground_ids.get(items) {
            return *id;
        }
        let start = self.items.len() as u32;
        self.items.extend_from_slice(items);
        let id = self.add(Node::Seq { start, end: self.items.len() as u32, is_ground });
        if is_ground {
            self.ground_ids.insert(items.into(), id);
        }
        id
    }

    /// Adds a term, with what `meta` gives for each metavariable.
    pub fn add_term(
        &mut self,
        term: &Term,
        meta: &mut impl FnMut(&mut Self, &Arc<str>, u32) -> Id,
    ) -> Id {
        match term {
            Term::Word(text) => self.word(text),
            Term::Meta(name, mark) => meta(self, name, *mark),
            Term::Seq(items) => {
                let items: Vec<_> = deep(|| items.iter().map(|i| self.add_term(i, meta)).collect());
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
}
