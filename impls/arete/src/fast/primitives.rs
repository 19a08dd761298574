//! The primitives.

use std::mem;

use super::share::Share;
use super::value::{Operand, Run, Value};
use super::{Vm, number};
use crate::faults::Bug;
use crate::observe::{Halt, max_number_bits};
use crate::syntax::Primitive;

impl Vm<'_> {
    #[inline]
    pub(super) fn binary(&mut self, operator: Primitive, addressed: bool) -> Run {
        if let Some([left, Operand { value: Value::Int(b), .. }]) =
            self.thread.operands.last_chunk_mut()
            && let Value::Int(a) = left.value
            && !(operator == Primitive::Divide && self.heap.bugs.has(Bug::DivNonconstant))
            && let Some(value) = number::small(operator, a, *b, self.heap.bugs)
        {
            let value = if addressed { self.heap.allocate(value)? } else { value };
            // Two words need no dropping.
            mem::forget(mem::replace(&mut left.value, value));
            left.owned = true;
            mem::forget(self.thread.operands.pop());
            return Ok(());
        }
        self.binary_in_general(operator, addressed)
    }

    #[inline(never)]
    fn binary_in_general(&mut self, operator: Primitive, addressed: bool) -> Run {
        use Primitive::*;
        let (right, left, bugs) = (self.thread.pop(), self.thread.pop(), self.heap.bugs);
        let value = match (operator, &left.value, &right.value) {
            (Or, ..) if bugs.has(Bug::OrRaw) => Value::Void,
            (Divide, ..) if bugs.has(Bug::DivNonconstant) => return Err(Halt::BadOperand),
            (And, Value::Bool(a), Value::Bool(b)) => Value::Bool(a & b),
            (Or, Value::Bool(a), Value::Bool(b)) => Value::Bool(a | b),
            (And | Or, ..) => return Err(Halt::BadOperand),
            (Equal | NotEqual, Value::Bool(a), Value::Bool(b)) => {
                Value::truth((a == b) == (operator == Equal))
            }
            (Equal | NotEqual, Value::Int(a), Value::Bool(b)) if bugs.has(Bug::MixedEquality) => {
                Value::truth((*a == *b as i64) == (operator == Equal))
            }
            (Equal | NotEqual, a @ (Value::Pointer(_) | Value::Offset(_)), b) => {
                Value::truth(self.same_place(a, b)? == (operator == Equal))
            }
            (Join, a, b) => {
                let joined = self.heap.duplicate(a, &Share::FULL)?;
                self.heap.transfer(joined.pointer()?, b.place()?.0, &Share::FULL)?;
                joined
            }
            (_, a, b) => number::exact(operator, a, b, max_number_bits(self.heap.limits))?,
        };
        self.produce(value, addressed && (operator != Join || bugs.has(Bug::JoinAllocates)))?;
        self.heap.discard(left)?;
        self.heap.discard(right)
    }

    fn same_place(&self, a: &Value, b: &Value) -> Run<bool> {
        let ((a, beyond_a), (b, beyond_b)) = (a.place()?, b.place()?);
        let same_cell = match self.heap.bugs.has(Bug::ReusedSlotIsEqual) {
            true => a.slot == b.slot,
            false => a.address() == b.address(),
        };
        let same_path = a.path().iter().chain(beyond_a).eq(b.path().iter().chain(beyond_b));
        Ok(same_cell && (same_path || self.heap.bugs.has(Bug::EqualIgnoresPath)))
    }

    pub(super) fn unary(&mut self, operator: Primitive, addressed: bool) -> Run {
        use Primitive::*;
        let (mut operand, heap) = (self.thread.pop(), &self.heap);
        let value = match (operator, &operand.value) {
            (Negate, &Value::Int(number)) if number != i64::MIN => Value::Int(-number),
            (Negate, number) => {
                let max_bits = max_number_bits(heap.limits);
                number::exact(Subtract, &Value::Int(0), number, max_bits)?
            }
            (Not, Value::Bool(truth)) => Value::Bool(truth ^ 1),
            (IsNull, value) => {
                Value::truth(matches!(value.place(), Ok((base, _)) if !base.is_live()))
            }
            (Len, Value::Tuple(tuple)) => Value::Int(tuple.items.len() as i64),
            (Copy, _) => heap.take(&mut operand)?,
            (Split, whole) => {
                let rest =
                    if heap.bugs.has(Bug::SplitHalvesTwice) { Share::HALF } else { Share::FULL };
                let halves = [Share::HALF, rest].map(|fraction| heap.duplicate(whole, &fraction));
                heap.tuple(halves.into_iter().collect::<Run<_>>()?)?
            }
            (Permission, value) => number::from_ratio(value.place()?.0.share().to_ratio()),
            (Upgrade, value) => {
                let pointer = value.place()?.0;
                if let Some(lender) = pointer.living_lender() {
                    heap.transfer(pointer, &lender, &Share::FULL)?;
                    let further =
                        lender.living_lender().filter(|_| heap.bugs.has(Bug::UpgradeDrainsChain));
                    further
                        .map_or(Ok(()), |further| heap.transfer(pointer, &further, &Share::FULL))?;
                }
                Value::truth(pointer.is_full())
            }
            _ => return Err(Halt::BadOperand),
        };
        self.produce(value, addressed)?;
        self.heap.discard(operand)
    }
}
