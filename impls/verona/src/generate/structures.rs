//! Actions that build a whole structure, which single steps would seldom add up to.

use super::builder::{Builder, Intent, Variable};
use super::heap::{Value, Verdict};
use super::objects::{Filling, Site, adopts};
use super::types::Slot;

impl Builder<'_> {
    /// Regions nested one in the next, with aliases left into some of the levels.
    pub fn region_tower(&mut self) -> Option<()> {
        let links_by_store = self.dice.one_in(3);
        let filling = if links_by_store { Filling::Plain } else { Filling::Mixed };
        let mut top = self.allocate(Site::FreshRegion, filling);
        for _ in 1..self.size(20) + self.dice.below(3) {
            if self.heap.judge_region(top.value, false) != Verdict::Allowed {
                break;
            }
            if links_by_store {
                top = self.store_in_new_region(top)?;
                continue;
            }
            if self.dice.one_in(5) {
                top = self.wrap(top, true);
            }
            top = self.wrap(top, false);
        }
        match self.dice.below(4) {
            0 if self.style.errors => _ = self.misplace(),
            1 | 2 => self.follow_up(top),
            _ => {}
        }
        Some(())
    }

    /// An object in a new region, which is made first and gets `inner` afterwards.
    fn store_in_new_region(&mut self, inner: Variable) -> Option<Variable> {
        let class = self.dice.between(1, self.classes() - 1);
        let outer = self
            .keeping(inner, |this| this.allocate_class(class, Site::FreshRegion, Filling::Plain));
        self.store_in_first_field(outer, inner)?;
        self.discard(inner);
        Some(outer)
    }

    /// A new object that holds `inner` or a reference into it, in its region or in a new one.
    fn wrap(&mut self, inner: Variable, same_region: bool) -> Variable {
        let keep = same_region || self.dice.percent(self.style.aliasing / 2);
        let held = if keep { self.give_copy(inner) } else { self.reserve(inner) };
        let held = self.perhaps_by_reference(held, self.widest_slot());
        let outer = self.allocate(
            if same_region { Site::Beside(inner) } else { Site::FreshRegion },
            Filling::Holding(held),
        );
        if same_region && !self.dice.percent(self.style.aliasing / 2) {
            self.drop(inner);
        }
        outer
    }

    /// A chain of objects in one region: often closed into a cycle, and often left as garbage.
    pub fn cluster(&mut self) -> Option<()> {
        let anchor = self.some_region(false);
        if self.heap.judge_region(anchor.value, false) != Verdict::Allowed {
            return None;
        }
        let first = self.allocate(Site::Beside(anchor), Filling::Mixed);
        self.frame.find(first.name)?;
        let mut last = self.dup(first);
        for _ in 2..self.size(40) {
            if self.heap.judge_region(last.value, false) != Verdict::Allowed {
                return Some(());
            }
            last = self.wrap(last, true);
        }
        if self.dice.one_in(2) {
            self.store_in_first_field(first, last);
        }
        self.discard(first);

        if self.dice.one_in(2) {
            self.discard(last);
        }
        let subject = self.dice.pick(&[anchor, last]);
        self.follow_up(subject);
        Some(())
    }

    /// Members that nothing holds and that may hold others; then something is done to their region.
    pub fn litter(&mut self) -> Option<()> {
        let anchor = match self.dice.one_in(2) {
            true => self.some_region(false),
            false => self.allocate(Site::FreshRegion, Filling::Plain),
        };
        if self.heap.judge_region(anchor.value, false) != Verdict::Allowed {
            return None;
        }
        for _ in 0..self.dice.between(1, 2) {
            let filling = match self.dice.below(3) {
                0 => Filling::Plain,
                _ => Filling::Holding(self.give_copy(anchor)),
            };
            let garbage = self.allocate(Site::Beside(anchor), filling);
            self.drop(garbage);
        }
        self.follow_up(anchor);
        Some(())
    }

    /// A member with things of its own, which can be extracted from its region.
    pub fn branch_off(&mut self) -> Option<()> {
        let anchor = self.some_region(false);
        if self.heap.judge_region(anchor.value, false) != Verdict::Allowed {
            return None;
        }
        let site = if self.dice.one_in(2) { Site::FreshRegion } else { Site::Beside(anchor) };
        let inner = self.allocate(site, Filling::Plain);
        let held = self.give(inner);
        let held = self.perhaps_by_reference(held, self.widest_slot());
        let member = self.allocate(Site::Beside(anchor), Filling::Holding(held));
        if self.dice.one_in(4) {
            let held = self.give_copy(member);
            self.allocate(Site::Frame, Filling::Holding(held));
        }
        self.follow_up(member);
        Some(())
    }

    /// A region and its child, and a statement whose answer turns on that relation.
    pub fn parent_and_child(&mut self) -> Option<()> {
        let child = self.allocate(Site::FreshRegion, Filling::Plain);
        let held = self.give_copy(child);
        let parent = self.allocate(Site::FreshRegion, Filling::Holding(held));
        match self.dice.below(6) {
            0 | 1 => self.merge_pair(parent, child),
            2 => self.merge_pair(child, parent),
            3 => self.freeze_from(child),
            4 => self.extract_from(child),
            _ => self.misplace(),
        }
    }

    /// Often merges, freezes or extracts what has just been built, while it is still at hand.
    pub fn follow_up(&mut self, subject: Variable) {
        if !self.dice.one_in(3) {
            self.reshape_somehow(subject);
        }
    }

    pub fn reshape_somehow(&mut self, subject: Variable) {
        if !self.style.reshaping || self.frame.find(subject.name).is_none() {
            return;
        }
        match self.dice.below(5) {
            0 => self.freeze_from(subject),
            1 | 2 => self.extract_from(subject),
            _ => {
                let other = self.choose(|heap, value| {
                    Intent::Succeed
                        .class(heap.judge_merge(value, subject.value), heap.situation(value))
                });
                let other =
                    other.unwrap_or_else(|| self.allocate(Site::FreshRegion, Filling::Plain));
                if self.dice.one_in(4) {
                    self.merge_pair(subject, other)
                } else {
                    self.merge_pair(other, subject)
                }
            }
        };
    }

    /// Raises a count with variables, and acts while it is high.
    pub fn many_aliases(&mut self) -> Option<()> {
        let original = self.choose_where(|_, value| !matches!(value, Value::Primitive(_)))?;
        let copies: Vec<_> = (0..self.size(270)).map(|_| self.give_copy(original)).collect();
        let limit = self.style.variables;
        self.style.variables += copies.len();
        self.improvise(1);
        self.style.variables = limit;
        let unwound = copies.len() < 20 && self.dice.one_in(3);
        for copy in copies {
            if unwound {
                self.frame.forget(copy.name);
            } else {
                self.drop(copy);
            }
        }
        Some(())
    }

    /// Many objects in a region, each holding the same value or a child region of its own.
    pub fn many_holders(&mut self) -> Option<()> {
        let anchor = self.some_region(false);
        let location = self.heap.location(anchor.value);
        let shared = self.choose_where(|heap, value| {
            !adopts(heap.region(value), location)
                && heap.judge_store(location, Slot::Wide, value) == Verdict::Allowed
        });
        let shared = shared.filter(|_| !self.dice.one_in(3));
        let keep = self.dice.one_in(2);
        for _ in 0..self.size(40) {
            let held = match shared {
                Some(shared) => self.dup(shared),
                None => self.allocate(Site::FreshRegion, Filling::Plain),
            };
            self.reserve(held);
            let holder = self.allocate(Site::Beside(anchor), Filling::Holding(held));
            if !keep {
                self.discard(holder);
            }
        }
        Some(())
    }
}
