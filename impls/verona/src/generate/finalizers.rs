//! Finalizers. Nothing is known of the object that one will run on, or of when.

use twinstep_core::Symbol;

use super::builder::{Builder, Frame, Variable, variable_name};
use super::heap::{Location, Value};
use super::objects::{Filling, Site};
use super::types::{CLASSES, TypeSet};
use crate::syntax::FINAL;

impl Builder<'_> {
    /// Finalizers that only show when they run, and `final` methods that do not qualify.
    pub fn declare_idle_finalizers(&mut self) {
        let share = self.dice.pick(&[0, 20, 40, 80]);
        for class in 0..CLASSES.len() {
            if self.dice.percent(share) {
                let signatures: [&[TypeSet]; 4] =
                    [&[], &[TypeSet::TOP], &[TypeSet::ANY; 2], &[TypeSet::class(class)]];
                let signature =
                    signatures.get(self.dice.below(16)).copied().unwrap_or(&[TypeSet::ANY]);
                let params = signature
                    .iter()
                    .enumerate()
                    .map(|(index, param)| (variable_name(index), param.to_type()));
                let function = self.trivial_function(params.collect());
                self.set_finalizer(class, function);
            }
        }
    }

    /// Gives a class a finalizer that works on the dying object.
    pub fn define_finalizer(&mut self) -> Option<()> {
        let in_use = self.choose_where(|heap, value| matches!(value, Value::Object(object) if heap.objects[object].class > Some(0)));
        let class = match in_use.map(|variable| variable.value) {
            Some(Value::Object(object)) => self.heap.objects[object].class?,
            _ => self.dice.between(1, 3),
        };
        let mut frame = Frame::new(self.style.reuses_names);
        let object = self.heap.add_object(Some(class), Location::Unknown);
        let this = frame.declare(Symbol::short("self"), Value::Object(object));
        self.finalizing = Some(class);
        let frame = self.in_frame(frame, |builder| {
            let subject = if builder.dice.one_in(4) { None } else { builder.load_from(this) };
            if !builder.style.busy_finalizers {
                return builder.finish_function();
            }
            match builder.dice.below(6) {
                0 if builder.style.errors => builder.resurrect(subject.unwrap_or(this)),
                1 if builder.style.errors => builder.resurrect(this),
                0..=2 => {}
                _ => builder.reshape_somehow(subject.unwrap_or(this)),
            }
            let count = builder.dice.below(3);
            builder.actions(count);
            builder.finish_function();
        });
        self.finalizing = None;
        let (result, ..) = self.result_of(&frame, self.outer.len() + 1);
        let declared = self.some_type_of(this.value);
        let function =
            self.add_function(vec![(this.name, self.written(declared))], result, frame.block);
        self.set_finalizer(class, function);
        if self.dice.percent(75) {
            self.give_work_to(class);
        }
        Some(())
    }

    /// Lets an object of the class die while it holds something: a live neighbour or a child region,
    /// which may have been frozen.
    fn give_work_to(&mut self, class: usize) {
        let anchor = self.allocate(Site::FreshRegion, Filling::Plain);
        let held = if self.dice.percent(60) { self.give_copy(anchor) } else { self.child() };
        let doomed = self.allocate_class(class, Site::Beside(anchor), Filling::Holding(held));
        if self.style.reshaping && self.dice.one_in(3) {
            self.freeze_from(anchor);
        }
        self.drop(doomed);
    }

    /// Tries to give what may be dying a holder that outlives the finalizer.
    fn resurrect(&mut self, dying: Variable) {
        if self.style.concurrent && self.dice.one_in(3) {
            self.send_copy(dying);
        } else if self.classes() > 1 && self.dice.one_in(2) {
            let held = self.give_copy(dying);
            self.allocate(Site::FreshRegion, Filling::Holding(held));
        } else {
            let holder = if self.dice.one_in(2) {
                self.frame.variables[0]
            } else {
                self.allocate(Site::FreshRegion, Filling::Plain)
            };
            self.store_in_first_field(holder, dying);
        }
    }

    fn set_finalizer(&mut self, class: usize, function: Symbol) {
        let methods = &mut self.program.types[class].methods;
        methods.retain(|(name, _)| *name != FINAL);
        methods.push((FINAL, function));
    }
}
