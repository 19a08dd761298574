//! `new`, `ref`, `load` and `store`.

use twinstep_core::Symbol;

use super::{Evaluated, Run, Values};
use crate::fast::code::{Place, Slot};
use crate::fast::slab::Id;
use crate::fast::types::TypeIndex;
use crate::fast::value::{Location, Value};
use crate::faults::Fault;
use crate::observe::rule;
use crate::syntax::ErrorValue::{BadField, BadStore, BadTarget, BadType};

impl Run<'_> {
    pub(super) fn new_object(
        &mut self,
        place: Place,
        class: TypeIndex,
        operands: Option<&[Slot]>,
    ) -> Evaluated {
        let fields = operands.and_then(|operands| self.typed_fields(class, operands));
        let (rule, location, fields) = match place {
            Place::Frame => {
                let fields = fields.ok_or((rule::NEW_STACK_BAD_TYPE, BadType))?;
                let depth = self.thread.frames.len() as u32 - 1;
                let depth =
                    if self.faults.has(Fault::FrameDepthInFiveBits) { depth % 32 } else { depth };
                (rule::NEW_STACK, Location::Frame { thread: self.heap.actor, depth }, fields)
            }
            Place::Beside(neighbour) => {
                let region =
                    self.operand_region(neighbour).ok_or((rule::NEW_HEAP_BAD_TARGET, BadTarget))?;
                let fields = fields.ok_or((rule::NEW_HEAP_BAD_TYPE, BadType))?;
                let location = Location::Region(region);
                let safe = fields.iter().all(|&value| self.heap.can_hold(location, value));
                if !safe || self.heap.enters_region_twice(Some(region), &fields) {
                    return Err((rule::NEW_HEAP_BAD_STORE, BadStore));
                }
                (rule::NEW_HEAP, location, fields)
            }
            Place::Fresh(kind) => {
                let fields = fields.ok_or((rule::NEW_REGION_BAD_TYPE, BadType))?;
                let safe = fields.iter().all(|&value| self.heap.can_send(value));
                if !safe || self.heap.enters_region_twice(None, &fields) {
                    return Err((rule::NEW_REGION_BAD_STORE, BadStore));
                }
                (rule::NEW_REGION, Location::Region(self.heap.new_region(kind)), fields)
            }
        };
        self.consume(operands.unwrap_or_default());
        let object = self.heap.allocate(class, location, &fields);
        if let Place::Frame = place {
            self.add_local(object, class);
        }
        Ok((rule, Some(Value::Object(object))))
    }

    fn typed_fields(&self, class: TypeIndex, operands: &[Slot]) -> Option<Values> {
        let values = self.peek(operands);
        let mut fields = values.iter().zip(&self.code.class(class).fields);
        fields.all(|(&value, field)| self.passes(value, field.content)).then_some(values)
    }

    fn add_local(&mut self, object: Id, class: TypeIndex) {
        self.thread.locals.push(object);
        if self.code.class(class).finalizer.is_some() {
            self.thread.unfinalized.insert(self.heap.objects[object].birth, object);
        }
    }

    pub(super) fn reference(&mut self, id: u32, y: Slot, name: Symbol) -> Evaluated {
        let Value::Object(object) = self.thread.get(y) else {
            return Err((rule::REF_BAD_TARGET, BadTarget));
        };
        let class = self.heap.objects[object].class;
        let search = || self.code.class(class).field(name);
        let unguarded = self.faults.has(Fault::FieldCacheUnguarded);
        let position = self.caches[id as usize].look_up(class, unguarded, search);
        let position = position.ok_or((rule::REF_BAD_FIELD, BadField))?;
        let position =
            if self.faults.has(Fault::FieldPositionInFourBits) { position % 16 } else { position };
        self.thread.take(y);
        Ok((rule::REF, Some(Value::Field(object, position))))
    }

    pub(super) fn load(&mut self, y: Slot) -> Evaluated {
        let value = match self.thread.get(y) {
            Value::Field(object, position) => self.heap.objects[object].fields[position as usize],
            Value::Content(cown) => self.heap.cowns[cown].value,
            _ => return Err((rule::LOAD_BAD_TARGET, BadTarget)),
        };
        if !(matches!(value, Value::Cown(_)) && self.faults.has(Fault::LoadSkipsCown)) {
            self.heap.retain(value);
        }
        Ok((rule::LOAD, Some(value)))
    }

    pub(super) fn store(&mut self, y: Slot, z: Slot) -> Evaluated {
        let value = self.thread.get(z);
        let old = match self.thread.get(y) {
            Value::Field(object, position) => {
                let holder = &self.heap.objects[object];
                let declared = self.code.class(holder.class).fields[position as usize].content;
                let safe = match holder.location {
                    Location::Region(region) if self.faults.has(Fault::StoreResurrects) => {
                        self.heap.region_can_hold(region, value)
                    }
                    location => self.heap.can_hold(location, value),
                };
                self.admit(self.passes(value, declared), safe)?;
                self.heap.swap_field(object, position, value)
            }
            Value::Content(cown) => {
                let declared = self.code.body(self.heap.cowns[cown].body).result;
                let typed =
                    self.passes(value, declared) || self.faults.has(Fault::CownStoreUntyped);
                self.admit(typed, self.heap.can_send(value))?;
                self.heap.swap_content(cown, value)
            }
            _ => return Err((rule::STORE_BAD_TARGET, BadTarget)),
        };
        self.thread.take(z);
        Ok((rule::STORE, Some(old)))
    }

    fn admit(&self, typed: bool, safe: bool) -> Result<(), super::Failure> {
        match (typed, safe) {
            (true, true) => Ok(()),
            (true, false) => Err((rule::STORE_BAD_STORE, BadStore)),
            (false, false) if self.faults.has(Fault::BarrierBeforeTypeCheck) => {
                Err((rule::STORE_BAD_STORE, BadStore))
            }
            (false, _) => Err((rule::STORE_BAD_TYPE, BadType)),
        }
    }
}
