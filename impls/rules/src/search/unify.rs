//! Bindings and unification.
//!
//! Interleaved streams each have a state of their own. The states form a tree, of which one path
//! is written into the variables at a time.

use super::Search;
use crate::deep;
use crate::rule_set::Rule;
use crate::store::{Halt, Id, Node, Searched};

/// A node of the tree. The root, 0, binds nothing.
pub type State = u32;

#[derive(Clone, Copy)]
struct Binding {
    variable: Id,
    value: Id,
    parent: State,
}

pub struct Bindings {
    tree: Vec<Binding>,
    pub present: State,
    redo: Vec<State>,
}

impl Bindings {
    pub fn new() -> Self {
        Self {
            tree: vec![Binding { variable: 0, value: 0, parent: 0 }],
            present: 0,
            redo: Vec::new(),
        }
    }
}

/// Notices, by Brent's method, that a descent has passed through one variable twice.
#[derive(Clone, Copy, Default)]
struct Descent {
    hops: u32,
    mark: Option<Id>,
}

impl Search<'_> {
    fn set_value(&mut self, variable: Id, new: Option<Id>) {
        if let Node::Var { value, .. } = &mut self.arena.nodes[variable as usize] {
            *value = new;
        }
    }

    /// Makes `target` the present state.
    pub(super) fn switch_to(&mut self, target: State) -> Searched<()> {
        let (mut ancestor, mut moved) = (target, 0);
        // A parent is older than its children, so the younger of the two is never the junction.
        while self.bindings.present != ancestor {
            if self.bindings.present > ancestor {
                let undone = self.bindings.tree[self.bindings.present as usize];
                self.set_value(undone.variable, None);
                self.bindings.present = undone.parent;
            } else {
                self.bindings.redo.push(ancestor);
                ancestor = self.bindings.tree[ancestor as usize].parent;
            }
            moved += 1;
        }
        while let Some(state) = self.bindings.redo.pop() {
            let redone = self.bindings.tree[state as usize];
            self.set_value(redone.variable, Some(redone.value));
        }
        self.bindings.present = target;
        self.work(moved)
    }

    pub(super) fn bind(&mut self, variable: Id, value: Id) -> Searched<bool> {
        if self.has_occurs_check && self.occurs(variable, value)? {
            return Ok(false);
        }
        self.set_value(variable, Some(value));
        self.bindings.tree.push(Binding { variable, value, parent: self.bindings.present });
        self.bindings.present = self.bindings.tree.len() as State - 1;
        Ok(true)
    }

    fn occurs(&mut self, variable: Id, term: Id) -> Searched<bool> {
        let term = self.follow(term, &mut Descent::default())?;
        if !self.arena.is_ground(term) {
            for at in self.arena.span(term) {
                if deep(|| self.occurs(variable, self.arena.item(at)))? {
                    return Ok(true);
                }
            }
        }
        Ok(term == variable)
    }

    #[inline]
    fn follow(&mut self, mut term: Id, descent: &mut Descent) -> Searched<Id> {
        self.work(1)?;
        while let Node::Var { value: Some(value), .. } = self.arena.node(term) {
            if descent.mark == Some(term) {
                return Err(Halt::Cyclic(self.arena.text(term)));
            }
            descent.hops += 1;
            if descent.hops.is_power_of_two() {
                descent.mark = Some(term);
            }
            self.work(1)?;
            term = value;
        }
        Ok(term)
    }

    /// What a term is bound to, at its top.
    pub(super) fn top(&mut self, term: Id) -> Searched<Id> {
        self.follow(term, &mut Descent::default())
    }

    pub fn unify_terms(&mut self, a: Id, b: Id) -> Searched<bool> {
        self.unify(a, b, Descent::default())
    }

    fn unify(&mut self, goal: Id, other: Id, mut descent: Descent) -> Searched<bool> {
        let goal = self.follow(goal, &mut descent)?;
        let other = self.follow(other, &mut Descent::default())?;
        match (self.arena.node(goal), self.arena.node(other)) {
            _ if goal == other => Ok(true),
            (Node::Var { .. }, _) => self.bind(goal, other),
            (_, Node::Var { .. }) => self.bind(other, goal),
            _ if self.arena.is_ground(goal) && self.arena.is_ground(other) => Ok(false),
            _ => self.pairwise(goal, other, |this, a, b| this.unify(a, b, descent)),
        }
    }

    /// Whether a sequence and another term have one length, and their items agree.
    #[inline]
    fn pairwise(
        &mut self,
        left: Id,
        right: Id,
        mut agree: impl FnMut(&mut Self, Id, Id) -> Searched<bool>,
    ) -> Searched<bool> {
        let (left, right) = (self.arena.span(left), self.arena.span(right));
        if left.len() != right.len() {
            return Ok(false);
        }
        deep(|| {
            for (a, b) in left.zip(right) {
                let (a, b) = (self.arena.item(a), self.arena.item(b));
                if a != b && !agree(self, a, b)? {
                    return Ok(false);
                }
            }
            Ok(true)
        })
    }

    /// Unifies a term with a pattern of `rule`, whose slots start at `frame`.
    pub(super) fn match_pattern(
        &mut self,
        rule: &Rule,
        pattern: Id,
        term: Id,
        frame: usize,
    ) -> Searched<bool> {
        let term = self.follow(term, &mut Descent::default())?;
        match (self.arena.node(pattern), self.arena.node(term)) {
            (Node::Slot(slot), _) if let Some(value) = self.frames[frame + slot as usize] => {
                self.unify(term, value, Descent::default())
            }
            // An unbound variable takes the rule's name for it, which is what answers show.
            (_, Node::Var { .. }) => {
                let instance = self.instantiate(rule, pattern, frame)?;
                self.bind(term, instance)
            }
            (Node::Slot(slot), _) => {
                self.frames[frame + slot as usize] = Some(term);
                Ok(true)
            }
            (Node::Atom(_), _) => Ok(pattern == term),
            _ => self.pairwise(pattern, term, |this, a, b| this.match_pattern(rule, a, b, frame)),
        }
    }

    /// Unifies a goal with a rule's conclusion. On success, gives the frame of the rule's slots.
    pub(super) fn enter(&mut self, rule: &Rule, goal: Id) -> Searched<Option<usize>> {
        let (frame, state, states) =
            (self.frames.len(), self.bindings.present, self.bindings.tree.len());
        self.work(rule.slots.len())?;
        self.frames.resize(frame + rule.slots.len(), None);
        if !self.match_pattern(rule, rule.conclusion, goal, frame)? {
            self.switch_to(state)?;
            self.bindings.tree.truncate(states);
            self.frames.truncate(frame);
            return Ok(None);
        }
        Ok(Some(frame))
    }

    /// The value of a slot. One that has none gets a variable, which is unbound in every state so
    /// far, and so serves all branches.
    pub(super) fn slot_as_it_is(&mut self, rule: &Rule, slot: u32, frame: usize) -> Id {
        let fresh = || self.arena.variable(rule.slots[slot as usize]);
        *self.frames[frame + slot as usize].get_or_insert_with(fresh)
    }

    /// The resolved value of a slot.
    pub(super) fn slot(&mut self, rule: &Rule, slot: u32, frame: usize) -> Searched<Id> {
        let value = self.slot_as_it_is(rule, slot, frame);
        self.resolve(value)
    }

    /// A pattern of `rule` with its slots filled in, resolved.
    pub(super) fn instantiate(&mut self, rule: &Rule, pattern: Id, frame: usize) -> Searched<Id> {
        match self.arena.node(pattern) {
            Node::Slot(slot) => self.slot(rule, slot, frame),
            _ => self.rebuild(pattern, |this, item| this.instantiate(rule, item, frame)),
        }
    }

    /// A term with no bound variable left in it.
    pub fn resolve(&mut self, term: Id) -> Searched<Id> {
        self.resolve_below(term, Descent::default())
    }

    fn resolve_below(&mut self, term: Id, mut descent: Descent) -> Searched<Id> {
        let term = self.follow(term, &mut descent)?;
        self.rebuild(term, |this, item| this.resolve_below(item, descent))
    }

    /// Maps the items of a sequence that is not ground, and keeps anything else.
    #[inline]
    fn rebuild(
        &mut self,
        term: Id,
        mut new: impl FnMut(&mut Self, Id) -> Searched<Id>,
    ) -> Searched<Id> {
        let Node::Seq { start, end, is_ground: false, .. } = self.arena.node(term) else {
            return Ok(term);
        };
        self.work((end - start) as usize)?;
        deep(|| {
            let (first, mut is_changed) = (self.pending.len(), false);
            for at in start..end {
                let old = self.arena.item(at);
                let item = if self.arena.is_ground(old) { old } else { new(self, old)? };
                is_changed |= item != old;
                self.pending.push(item);
            }
            let built = if is_changed { self.arena.seq(&self.pending[first..]) } else { term };
            self.pending.truncate(first);
            Ok(built)
        })
    }
}
