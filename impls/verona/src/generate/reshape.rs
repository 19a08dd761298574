//! Actions that merge, freeze and extract.

use super::builder::{Builder, Intent, Variable};
use super::heap::{Heap, Value, Verdict};
use super::objects::{Filling, Site};
use crate::syntax::*;

impl Builder<'_> {
    pub fn merge(&mut self, intent: Intent) -> Option<()> {
        let pair = self.choose_pair(|heap, into, from| {
            intent.class(
                heap.judge_merge(into, from),
                heap.situation(into) << 8 | heap.situation(from),
            )
        });
        let (into, from) = match (pair, intent) {
            (None, Intent::Succeed) => {
                let into = self.some_region(false);
                (into, self.keeping(into, |this| this.allocate(Site::FreshRegion, Filling::Mixed)))
            }
            (pair, _) => pair?,
        };
        self.merge_pair(into, from)
    }

    pub fn merge_pair(&mut self, into: Variable, from: Variable) -> Option<()> {
        self.frame.find(into.name).filter(|_| self.style.merging)?;
        let verdict = self.heap.judge_merge(into.value, from.value);
        let operand = self.keeping(into, |this| this.reshaped_operand(from))?;
        if let (Verdict::Allowed, Some(into), Some(from)) =
            (verdict, self.heap.region(into.value), self.heap.region(from.value))
        {
            self.heap.merge(into, from);
        }
        self.reshape(Expression::Merge { into: into.name, from: operand.name }, verdict, operand)
    }

    pub fn freeze(&mut self, intent: Intent) -> Option<()> {
        let root = match (self.choose_judged(intent, Heap::judge_freeze), intent) {
            (None, Intent::Succeed) => self.allocate(Site::FreshRegion, Filling::Mixed),
            (root, _) => root?,
        };
        self.freeze_from(root)
    }

    pub fn freeze_from(&mut self, root: Variable) -> Option<()> {
        let verdict = self.heap.judge_freeze(root.value);
        let operand = self.reshaped_operand(root)?;
        if let (Verdict::Allowed, Some(region)) = (verdict, self.heap.region(root.value)) {
            self.heap.freeze(region);
        }
        self.reshape(Expression::Freeze(operand.name), verdict, operand)
    }

    pub fn extract(&mut self, intent: Intent) -> Option<()> {
        let entry = self.choose_judged(intent, Heap::judge_extract)?;
        self.extract_from(entry)
    }

    pub fn extract_from(&mut self, entry: Variable) -> Option<()> {
        self.style.merging.then_some(())?;
        let verdict = self.heap.judge_extract(entry.value);
        let operand = self.reshaped_operand(entry)?;
        if let (Verdict::Allowed, Value::Object(object), Some(region)) =
            (verdict, entry.value, self.heap.region(entry.value))
        {
            self.heap.extract(object, region);
        }
        self.reshape(Expression::Extract(operand.name), verdict, operand)
    }

    fn choose_judged(
        &mut self,
        intent: Intent,
        judge: fn(&Heap, Value) -> Verdict,
    ) -> Option<Variable> {
        if intent == Intent::Fail && self.dice.one_in(4) {
            return self
                .choose_where(|heap, value| heap.judge_region(value, false) != Verdict::Allowed);
        }
        self.choose(|heap, value| intent.class(judge(heap, value), heap.situation(value)))
    }

    /// `None` if the variable is gone, as it is when making it threw.
    fn reshaped_operand(&mut self, variable: Variable) -> Option<Variable> {
        self.frame.find(variable.name)?;
        Some(if self.heap.lenient { variable } else { self.give(variable) })
    }

    /// In 03-31 these statements consume nothing and answer with a `Bool`.
    fn reshape(
        &mut self,
        expression: Expression,
        verdict: Verdict,
        operand: Variable,
    ) -> Option<()> {
        if self.heap.lenient {
            let answer = self
                .bind(expression, Value::Primitive(Primitive::Bool(verdict == Verdict::Allowed)));
            self.discard(answer);
        } else {
            self.attempt(expression, verdict, operand.value);
        }
        Some(())
    }
}
