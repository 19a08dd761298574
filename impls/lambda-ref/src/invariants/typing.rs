//! Γ | Σ ⊢ t : T, on a snapshot.

use super::types::{BOOL, Id, NAT, Shape, Types, UNIT};
use crate::deep;
use crate::observe::{VARIABLES, key, kind, name, type_name};
use twinstep_core::Snapshot;
use twinstep_core::snapshot::{Node, Value};

/// A type, or the index of the innermost node that has none.
pub type Typed = Result<Id, usize>;

pub struct Typing {
    pub types: Types,
    /// Σ: the content type of each cell, by its age.
    pub sigma: Vec<(u64, Id)>,
    gamma: Vec<Id>,
    /// How many more nodes the present walk may enter. A foreign side could describe a cycle.
    visits: usize,
}

impl Typing {
    pub fn new() -> Self {
        Self { types: Types::new(), sigma: Vec::new(), gamma: Vec::new(), visits: 0 }
    }

    pub fn content_type(&self, cell: Node<'_>) -> Option<Id> {
        let at = self.sigma.binary_search_by_key(&cell.age()?, |(age, _)| *age).ok()?;
        Some(self.sigma[at].1)
    }

    /// The type of the closed term that `holder` has.
    pub fn closed(&mut self, state: &Snapshot, holder: Node<'_>, term: Option<Value<'_>>) -> Typed {
        self.gamma.clear();
        self.visits = state.node_count();
        self.term(state, holder, term)
    }

    #[inline]
    fn term(&mut self, state: &Snapshot, parent: Node<'_>, term: Option<Value<'_>>) -> Typed {
        match term {
            Some(Value::Node(index)) => deep(|| self.node(state, state.at(index))),
            Some(Value::Int(0..)) => Ok(NAT),
            Some(Value::Symbol(name::UNIT)) => Ok(UNIT),
            Some(Value::Symbol(name::TRUE | name::FALSE)) => Ok(BOOL),
            Some(Value::Symbol(variable)) => {
                let mut bound = self.gamma.iter().rev().zip(VARIABLES.iter());
                bound.find(|(_, name)| **name == variable).map(|(ty, _)| *ty).ok_or(parent.index())
            }
            _ => Err(parent.index()),
        }
    }

    fn node(&mut self, state: &Snapshot, node: Node<'_>) -> Typed {
        let here = node.index();
        if node.kind() == kind::CELL {
            let content = self.content_type(node).ok_or(here)?;
            return Ok(self.types.id(Shape::Ref(content)));
        }
        self.visits = self.visits.checked_sub(1).ok_or(here)?;
        let mut subterms = node.values(key::OF);
        if node.kind() == kind::ABS {
            let parameter = self.annotation(&mut node.values(key::TYPE)).ok_or(here)?;
            self.gamma.push(parameter);
            let result = self.term(state, node, subterms.next())?;
            self.gamma.pop();
            return Ok(self.types.id(Shape::Fun(parameter, result)));
        }
        let first = self.term(state, node, subterms.next())?;
        let mut next = |this: &mut Self| this.term(state, node, subterms.next());
        let ty = match (node.kind(), first, self.types.shape(first)) {
            (kind::APP, _, Shape::Fun(from, to)) => (next(self)? == from).then_some(to),
            (kind::SEQ, UNIT, _) => Some(next(self)?),
            (kind::REF, ..) => Some(self.types.id(Shape::Ref(first))),
            (kind::DEREF, _, Shape::Ref(content)) => Some(content),
            (kind::ASSIGN, _, Shape::Ref(content)) => (next(self)? == content).then_some(UNIT),
            (kind::IF, BOOL, _) => {
                let yes = next(self)?;
                (next(self)? == yes).then_some(yes)
            }
            (kind::SUCC | kind::PRED, NAT, _) => Some(NAT),
            (kind::ISZERO, NAT, _) => Some(BOOL),
            _ => None,
        };
        ty.ok_or(here)
    }

    fn annotation<'a>(&mut self, words: &mut impl Iterator<Item = Value<'a>>) -> Option<Id> {
        let Value::Symbol(word) = words.next()? else { return None };
        let mut part = || deep(|| self.annotation(words));
        let shape = match word {
            type_name::UNIT => return Some(UNIT),
            type_name::BOOL => return Some(BOOL),
            type_name::NAT => return Some(NAT),
            type_name::REF => Shape::Ref(part()?),
            type_name::FUN => Shape::Fun(part()?, part()?),
            _ => return None,
        };
        Some(self.types.id(shape))
    }
}
