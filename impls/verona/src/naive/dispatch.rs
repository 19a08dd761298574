//! Picks the rule for the pending statement, and holds the rules that are too short for a file:
//! "Global Values", "Duplicate, Drop", "Type Test", "Conditional" and "Non-Local Return".

use twinstep_core::Symbol;

use super::new::Initializer;
use super::state::Value;
use super::statements::{MadeUp, Pending};
use super::{Fired, Naive, Stuck};
use crate::errata::Erratum;
use crate::observe::rule;
use crate::syntax::{Block, Condition, Expression, Place, Primitive, Revision, StatementKind};

impl<'p> Naive<'p> {
    pub(super) fn step_statement(&mut self) -> Fired {
        let pending = self.thread().cont.first().ok_or(Stuck)?;
        let statement = match pending {
            Pending::Source(statement) => statement,
            Pending::MadeUp(MadeUp::Drop(x), _) => return self.advance().drop(x),
            Pending::MadeUp(MadeUp::Throw, _) => {
                return self.advance().set_condition(Condition::Throw);
            }
            Pending::MadeUp(MadeUp::Return(x), _) => return self.return_value(x),
        };
        match &statement.kind {
            StatementKind::Bind(x, _) if self.var(*x).is_ok() => Err(Stuck),
            StatementKind::Bind(x, expression) => {
                self.advance().bind_expression(*x, expression, statement.id)
            }
            StatementKind::Drop(x) => self.advance().drop(*x),
            StatementKind::Cond(x, then, otherwise) => self.cond(*x, then, otherwise),
            StatementKind::Return(x) => self.return_value(*x),
            StatementKind::SetCondition(condition) => self.advance().set_condition(*condition),
            StatementKind::Reraise(x) => self.advance().reraise(*x),
            StatementKind::Rethrow(x) => self.advance().rethrow(*x),
        }
    }

    /// From `stmt;stmt*` to `stmt*`.
    fn advance(&mut self) -> &mut Self {
        self.thread_mut().cont.remove_first();
        self
    }

    fn bind_expression(&mut self, x: Symbol, expression: &'p Expression, site: u32) -> Fired {
        match (expression, self.revision) {
            (Expression::Global(name), _) => {
                let value = self.program.global(*name).ok_or(Stuck)?;
                self.bind(x, Value::Primitive(value, self.line)).and(Ok(rule::GLOBAL))
            }
            (Expression::NewPrimitive(value), _) => {
                self.bind(x, Value::Primitive(*value, self.line)).and(Ok(rule::NEW_PRIMITIVE))
            }
            (Expression::New { place, type_id, fields }, _) => {
                let init = Initializer { type_id: *type_id, fields };
                match *place {
                    Place::Stack => self.new_stack(x, init),
                    Place::Heap(w) => self.new_heap(x, w, init),
                    Place::Region(region_type) => self.new_region(x, region_type, init),
                }
            }
            (Expression::Dup(y), _) => self.dup(x, *y),
            (Expression::Ref { object, field }, _) => self.field_ref(x, *object, *field),
            (Expression::Load(y), _) => self.load(x, *y),
            (Expression::Store { reference, value }, _) => self.store(x, *reference, *value),
            (Expression::TypeTest(expected, y), _) => {
                let passes = self.typetest(self.var(*y)?, expected)?;
                self.bind(x, Value::bool(passes)).and(Ok(rule::TYPETEST))
            }
            (Expression::CallStatic { function, arguments }, _) => {
                self.call_static(x, *function, arguments)
            }
            (Expression::CallDynamic { method, arguments }, _) => {
                self.call_dynamic(x, *method, arguments)
            }
            (Expression::When(when), _) => self.when(x, when, site),
            (Expression::Merge { into, from }, Revision::April08) => self.merge(x, *into, *from),
            (Expression::Freeze(y), Revision::April08) => self.freeze(x, *y),
            (Expression::Extract(y), Revision::April08) => self.extract(x, *y),
            (Expression::Merge { into, from }, Revision::March31) => {
                self.merge_0331(x, *into, *from)
            }
            (Expression::Freeze(y), Revision::March31) => self.freeze_0331(x, *y),
            (Expression::Extract(y), Revision::March31) => self.extract_0331(x, *y),
            (Expression::CheckBlock, _) => self.check_block(x),
            (Expression::CheckFunc, _) => self.check_function(x),
        }
    }

    fn dup(&mut self, x: Symbol, y: Symbol) -> Fired {
        let value = self.var(y)?;
        self.count_variable(value)?;
        self.bind(x, value)?;
        Ok(rule::DUP)
    }

    fn drop(&mut self, x: Symbol) -> Fired {
        self.uncount_variable(self.var(x)?)?;
        self.consume([x])?;
        Ok(rule::DROP)
    }

    fn cond(&mut self, x: Symbol, then: &'p Block, otherwise: &'p Block) -> Fired {
        let (branch, rule) = match self.var(x)? {
            Value::Primitive(Primitive::Bool(true), _) => (then, rule::COND_TRUE),
            Value::Primitive(Primitive::Bool(false), _) => (otherwise, rule::COND_FALSE),
            _ => return Err(Stuck),
        };
        self.advance().thread_mut().cont.prepend_block(branch);
        Ok(rule)
    }

    fn set_condition(&mut self, condition: Condition) -> Fired {
        self.frame_mut()?.condition = condition;
        Ok(match condition {
            Condition::Return => rule::CATCH,
            Condition::Raise => rule::RAISE,
            Condition::Throw => rule::THROW,
        })
    }

    fn reraise(&mut self, x: Symbol) -> Fired {
        self.var(x)?;
        if self.frame()?.condition == Condition::Return {
            return Ok(rule::RERAISE_PASS);
        }
        self.continue_with(&[MadeUp::Return(x)]);
        Ok(rule::RERAISE_RETURN)
    }

    fn rethrow(&mut self, x: Symbol) -> Fired {
        // As written the premise is `x ∉ φ`.
        if self.var(x).is_ok() == self.as_written(Erratum::RethrowUnbound) {
            return Err(Stuck);
        }
        let rule = match self.frame()?.condition {
            Condition::Return => return Ok(rule::RETHROW_PASS),
            Condition::Raise => {
                self.frame_mut()?.condition = Condition::Return;
                rule::RETHROW_RAISE
            }
            Condition::Throw => rule::RETHROW_THROW,
        };
        self.continue_with(&[MadeUp::Return(x)]);
        Ok(rule)
    }
}
