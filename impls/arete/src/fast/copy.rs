//! A copy of the machine that shares nothing mutable with it.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::Vm;
use super::heap::{Heap, Slot};
use super::threads::{Frame, Local, Record, Thread, Threads};
use super::value::{Closure, Module, Offset, Operand, Pointer, Tuple, Value};

/// The copy of each shared object, by the original's address. Whether an object is shared decides
/// whether it is moved and written in place, so the copies are shared alike.
#[derive(Default)]
struct Copier {
    pointers: Copies<Pointer>,
    offsets: Copies<Offset>,
    tuples: Copies<Tuple>,
    closures: Copies<Closure>,
    modules: Copies<Module>,
}

type Copies<T> = FxHashMap<*const T, Rc<T>>;

fn each<T, C: From<Vec<T>>>(items: &[T], copy: impl FnMut(&T) -> T) -> C {
    items.iter().map(copy).collect::<Vec<_>>().into()
}

pub(super) fn copy<'c>(Vm { code, heap, thread, threads, ending, .. }: &Vm<'c>) -> Vm<'c> {
    let mut copier = Copier::default();
    let heap = Heap {
        cells: each(&heap.cells, |slot| Slot { value: copier.value(&slot.value), ..*slot }),
        vacant: heap.vacant.clone(),
        doomed: Vec::new(),
        ..*heap
    };
    let records = each(&threads.records, |record| Record {
        parked: record.parked.as_ref().map(|parked| Box::new(copier.thread(parked))),
        result: copier.optional(&record.result),
        waiters: record.waiters.clone(),
        ..*record
    });
    Vm {
        code,
        heap,
        thread: copier.thread(thread),
        threads: Threads { records, runnable: threads.runnable.clone(), ..*threads },
        ending: ending.clone(),
        scratch: Default::default(),
        reported: Default::default(),
    }
}

impl Copier {
    fn thread(&mut self, thread: &Thread) -> Thread {
        Thread {
            frame: self.frame(&thread.frame).into(),
            callers: each(&thread.callers, |frame| self.frame(frame)),
            locals: each(&thread.locals, |local| Local {
                place: self.value(&local.place),
                owed: self.optional(&local.owed),
                ..*local
            }),
            operands: each(&thread.operands, |it| Operand { value: self.value(&it.value), ..*it }),
            returning: self.optional(&thread.returning),
            ..*thread
        }
    }

    fn frame(&mut self, frame: &Frame) -> Frame {
        Frame { closure: self.closure(&frame.closure), ..*frame }
    }

    fn optional(&mut self, value: &Option<Value>) -> Option<Value> {
        value.as_ref().map(|value| self.value(value))
    }

    fn once<T>(
        &mut self,
        copies: fn(&mut Self) -> &mut Copies<T>,
        original: &Rc<T>,
        copy: impl FnOnce(&mut Self) -> Rc<T>,
    ) -> Rc<T> {
        if let Some(copy) = copies(self).get(&Rc::as_ptr(original)) {
            return copy.clone();
        }
        let copy = crate::with_stack(|| copy(self));
        copies(self).insert(Rc::as_ptr(original), copy.clone());
        copy
    }

    fn pointer(&mut self, pointer: &Rc<Pointer>) -> Rc<Pointer> {
        let Pointer { slot, birth, path, share, lender, fades, keeps, met: _, mark: _ } =
            &**pointer;
        let copy = |this: &mut Self| {
            let lender = lender.borrow().as_ref().map(|lender| this.pointer(lender));
            let copy =
                Pointer::lent(slot.get(), *birth, path.clone(), share.borrow().clone(), lender);
            copy.fades.set(fades.get(), &copy.mark);
            copy.keeps.set(keeps.get(), &copy.mark);
            copy
        };
        self.once(|this| &mut this.pointers, pointer, copy)
    }

    fn closure(&mut self, closure: &Rc<Closure>) -> Rc<Closure> {
        let copy = |this: &mut Self| {
            let captured = closure.captured.iter().map(|place| this.value(place)).collect();
            Rc::new(Closure { captured, ..**closure })
        };
        self.once(|this| &mut this.closures, closure, copy)
    }

    fn value(&mut self, value: &Value) -> Value {
        match value {
            Value::Void | Value::Bool(_) | Value::Int(_) | Value::Future(_) | Value::Big(_) => {
                value.clone()
            }
            Value::Pointer(pointer) => Value::Pointer(self.pointer(pointer)),
            Value::Closure(closure) => Value::Closure(self.closure(closure)),
            Value::Offset(offset) => {
                let copy = |this: &mut Self| {
                    Rc::new(Offset { base: this.pointer(&offset.base), path: offset.path.clone() })
                };
                Value::Offset(self.once(|this| &mut this.offsets, offset, copy))
            }
            Value::Tuple(tuple) => {
                let copy = |this: &mut Self| {
                    Rc::new(Tuple::new(each(&tuple.items, |item| this.value(item)), tuple.census))
                };
                Value::Tuple(self.once(|this| &mut this.tuples, tuple, copy))
            }
            Value::Module(module) => {
                let copy = |this: &mut Self| {
                    let members = each(&module.members, |(name, place)| (*name, this.value(place)));
                    Rc::new(Module { members, exports: module.exports.clone() })
                };
                Value::Module(self.once(|this| &mut this.modules, module, copy))
            }
        }
    }
}
