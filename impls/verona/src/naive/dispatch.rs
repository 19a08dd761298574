//! Which rules may apply to a move, and to each form of statement.

use twinstep_core::Symbol;

use super::new::Initializer;
use super::state::{ObjectId, RegionId};
use super::statements::{MadeUp, Pending};
use super::{Fired, Naive, Stuck, Unmet, march31, require};
use crate::errata::Erratum;
use crate::observe::MoveKind;
use crate::syntax::{Condition, Expression, Place, Revision, StatementKind};

impl<'p> Naive<'p> {
    /// `[step thread]`, lines 1311-1314, and the rules that start and end one.
    pub(super) fn step_thread(&mut self, kind: MoveKind, subject: u32) -> Fired {
        let (object, region) = (ObjectId(subject), RegionId(subject));
        match kind {
            MoveKind::Start => self.start_thread(),
            MoveKind::Step => self.statement(),
            MoveKind::Drop => self.return_drop(subject),
            MoveKind::FinalizeLocal => self.finalize_local(object),
            MoveKind::Finalize => {
                first_rule![self.finalize_true(object), self.finalize_false(object)]
            }
            MoveKind::FinalizeRegion => self.finalize_region(region),
            MoveKind::Collect => self.collect(subject as usize),
            MoveKind::End => self.end_thread(),
            MoveKind::Gc => self.gc(region),
        }
    }

    /// From `stmt;stmt*` to `stmt*`.
    pub(super) fn advance(&mut self) -> &mut Self {
        self.thread_mut().cont.remove_first();
        self
    }

    fn statement(&mut self) -> Fired {
        let statement = match self.thread().cont.first().ok_or(Stuck)? {
            Pending::Source(statement) => statement,
            Pending::MadeUp(MadeUp::Drop(x), _) => return self.advance().drop(x),
            Pending::MadeUp(MadeUp::Throw, _) => return self.advance().throw(),
            Pending::MadeUp(MadeUp::Return(x), _) => return self.return_statement(x),
        };
        match &statement.kind {
            &StatementKind::Bind(x, ref expression) => {
                // Every rule of `bind x` has the premise `x ∉ φ`.
                require(self.var(x).is_err())?;
                match self.advance().revision {
                    Revision::April08 => self.expression(x, expression, statement.id),
                    Revision::March31 => march31::expression(self, x, expression, statement.id),
                }
            }
            &StatementKind::Drop(x) => self.advance().drop(x),
            &StatementKind::Cond(x, ref then, ref otherwise) => {
                first_rule![self.cond_true(x, then), self.cond_false(x, otherwise)]
            }
            &StatementKind::Return(x) => self.return_statement(x),
            StatementKind::SetCondition(Condition::Raise) => self.advance().raise(),
            StatementKind::SetCondition(Condition::Throw) => self.advance().throw(),
            StatementKind::SetCondition(Condition::Return) => self.advance().catch(),
            &StatementKind::Reraise(x) => {
                first_rule![self.advance().reraise_pass(x), self.reraise_return(x)]
            }
            &StatementKind::Rethrow(x) => first_rule![
                self.advance().rethrow_pass(x),
                self.rethrow_raise(x),
                self.rethrow_throw(x),
            ],
        }
    }

    fn return_statement(&mut self, x: Symbol) -> Fired {
        match self.revision {
            Revision::April08 => first_rule![
                self.r#return(x),
                self.return_finalizer(x),
                self.return_last(x),
                self.return_bad_loc(x),
                self.return_bad_type(x),
            ],
            Revision::March31 => march31::return_statement(self, x),
        }
    }

    pub(super) fn expression(&mut self, x: Symbol, expression: &'p Expression, site: u32) -> Fired {
        match *expression {
            Expression::Global(y) => self.global(x, y),
            Expression::NewPrimitive(primitive) => self.new_primitive(x, primitive),
            Expression::New { place, type_id, ref fields } => {
                self.allocation(x, place, Initializer { type_id, fields })
            }
            Expression::Dup(y) => self.dup(x, y),
            Expression::Ref { object: y, field: w } => first_rule![
                self.r#ref(x, y, w),
                self.ref_bad_target(x, y),
                self.ref_bad_field(x, y, w),
            ],
            Expression::Load(y) => first_rule![self.load(x, y), self.load_bad_target(x, y)],
            Expression::Store { reference: y, value: z } => first_rule![
                self.store(x, y, z),
                self.store_bad_target(x, y),
                self.either(|m| m.store_bad_type(x, y, z), |m| m.store_bad_store(x, y, z)),
            ],
            Expression::TypeTest(ref tested, y) => self.typetest_rule(x, tested, y),
            Expression::CallStatic { function: f, arguments: ref ys } => {
                first_rule![self.call_static(x, f, ys), self.call_static_bad_args(x, f, ys)]
            }
            Expression::CallDynamic { method: w, arguments: ref ys } => first_rule![
                self.call_dynamic(x, w, ys),
                self.call_dynamic_bad_target(x, ys),
                self.call_dynamic_bad_method(x, w, ys),
                self.call_dynamic_bad_args(x, w, ys),
            ],
            Expression::Merge { into: w, from: y } => {
                first_rule![self.merge(x, w, y), self.merge_bad_target(x, w, y)]
            }
            Expression::Freeze(y) => first_rule![self.freeze_true(x, y), self.freeze_false(x, y)],
            Expression::Extract(y) => first_rule![
                self.extract(x, y),
                self.extract_bad_target(x, y),
                self.extract_blocked(x, y),
            ],
            Expression::When(ref when) => {
                first_rule![self.when(x, when, site), self.when_fails(x, when)]
            }
            Expression::CheckBlock | Expression::CheckFunc => Err(Unmet),
        }
    }

    fn allocation(&mut self, x: Symbol, place: Place, init: Initializer) -> Fired {
        match place {
            Place::Stack => first_rule![
                self.new_stack(x, init),
                self.either(|m| m.new_stack_bad_type(x, init), |m| m.new_stack_bad_store(x, init)),
            ],
            Place::Heap(w) => {
                let w = self.var(w)?;
                first_rule![
                    self.new_heap(x, w, init),
                    self.new_heap_bad_target(x, w),
                    self.either(
                        |m| m.new_heap_bad_type(x, w, init),
                        |m| m.new_heap_bad_store(x, w, init)
                    ),
                ]
            }
            Place::Region(kind) => first_rule![
                self.new_region(x, kind, init),
                self.either(
                    |m| m.new_region_bad_type(x, init),
                    |m| m.new_region_bad_store(x, init)
                ),
            ],
        }
    }

    /// The repair of `errors-overlap`. As written either rule may fire; the switch takes the other.
    fn either(
        &mut self,
        bad_type: impl FnOnce(&mut Self) -> Fired,
        bad_store: impl FnOnce(&mut Self) -> Fired,
    ) -> Fired {
        if self.as_written(Erratum::ErrorsOverlap) {
            return first_rule![bad_store(self), bad_type(self)];
        }
        first_rule![bad_type(self), bad_store(self)]
    }
}
