//! "Return", lines 931-983. [`Naive::returning`] tests the premise on `dom(φ.vars)` for all.

use std::collections::BTreeSet;

use twinstep_core::Symbol;

use super::state::{CownId, Frame, Location, ObjectId, Ret, ThreadId, Value};
use super::statements::MadeUp;
use super::{Defined, Fired, Naive, Stuck, Unmet, require};
use crate::errata::Erratum;
use crate::observe::{self, rule};
use crate::syntax::{Condition, ErrorValue, FINAL, Primitive, Type};

/// Which part of `return x` is next.
pub enum Returning {
    /// `dom(φ.vars) = {x, y} ∪ zs`: one of these other variables is dropped.
    Drop(Vec<Symbol>),
    /// The finalizer of one of these objects of the frame runs.
    FinalizeLocal(Vec<ObjectId>),
    /// `dom(φ.vars) = {x}`: the frame is popped, or the return fails.
    Leave,
}

impl Naive<'_> {
    /// `[return]`, lines 937-946: to a caller.
    pub(super) fn r#return(&mut self, x: Symbol) -> Fired {
        let &Frame { id, ret: Ret::Variable(ret), condition, .. } = self.frame()? else {
            return Err(Unmet);
        };
        let value = self.var(x)?;
        require(self.loc(value) != Location::Frame(id))?;
        require(self.typetest_result(value, condition)?)?;
        self.pop_frame()?;
        self.bind(ret, value)?;
        self.frame_mut()?.condition = condition;
        Ok(rule::RETURN)
    }

    /// `[return]`, lines 948-961: from the last frame of a thread.
    pub(super) fn return_last(&mut self, x: Symbol) -> Fired {
        let &Frame { id, condition, .. } = self.frame()?;
        let value = self.var(x)?;
        require(self.loc(value) != Location::Frame(id))?;
        require(self.typetest_result(value, condition)?)?;
        let cown = self.result_cown()?;
        require(self.safe_store(Location::Cown(cown), value))?;
        self.fill(cown, value)
    }

    /// `[return]`, lines 963-965: drops another variable, chosen by the rank of its name.
    pub(super) fn return_drop(&mut self, rank: u32) -> Fired {
        let x = self.thread().cont.first().and_then(|pending| pending.returned()).ok_or(Unmet)?;
        let Returning::Drop(mut others) = self.returning(self.frame()?, x) else {
            return Err(Unmet);
        };
        others.sort_by_cached_key(Symbol::to_string);
        let y = *others.get(rank as usize).ok_or(Unmet)?;
        self.continue_with(&[MadeUp::Drop(y), MadeUp::Return(x)]);
        Ok(rule::RETURN_DROP)
    }

    /// `[return bad-loc]`, lines 967-971.
    pub(super) fn return_bad_loc(&mut self, x: Symbol) -> Fired {
        let value = self.var(x)?;
        let is_refused = |cown| !self.safe_store(Location::Cown(cown), value);
        require(
            self.loc(value) == Location::Frame(self.frame()?.id)
                || self.result_cown().is_ok_and(is_refused),
        )?;
        self.fail(fresh_beside(x), ErrorValue::BadReturnLoc, rule::RETURN_BAD_LOC)
    }

    /// `[return bad-type]`, lines 973-981.
    pub(super) fn return_bad_type(&mut self, x: Symbol) -> Fired {
        let &Frame { id, condition, .. } = self.frame()?;
        let value = self.var(x)?;
        require(self.loc(value) != Location::Frame(id))?;
        require(!self.typetest_result(value, condition)?)?;
        self.fail(fresh_beside(x), ErrorValue::BadReturnType, rule::RETURN_BAD_TYPE)
    }

    /// `[return]`, lines 937-946: from a frame of `[finalize true]`, whose `ret` is `final` and
    /// whose `cont` starts with `drop final` (line 1145).
    pub(super) fn return_finalizer(&mut self, x: Symbol) -> Fired {
        let &Frame { id, ret: Ret::Finalizer, condition, .. } = self.frame()? else {
            return Err(Unmet);
        };
        let value = self.var(x)?;
        require(self.loc(value) != Location::Frame(id))?;
        require(self.typetest_result(value, condition)?)?;
        self.leave_finalizer(value)
    }

    /// The conclusion of lines 944-946 for the frame of line 1145.
    pub(super) fn leave_finalizer(&mut self, value: Value) -> Fired {
        let (condition, line) = (self.frame()?.condition, self.line);
        self.pop_frame()?;
        let interrupted = !self.thread().stack.is_empty();
        if interrupted && self.as_written(Erratum::FinalizerReturn) {
            self.frame_mut()?.condition = condition;
        }
        if interrupted && self.as_written(Erratum::FinalizerBindsFinal) {
            self.bind(FINAL, value)?;
            self.thread_mut().cont.prepend(MadeUp::Drop(FINAL), line);
        } else {
            self.region_stack_dec(value)?;
            self.dec(value)?;
        }
        Ok(rule::RETURN_FINALIZER)
    }

    /// The premises `T = …` and `typetest(T, φ.type)` of lines 940-943, 951-954 and 976-979.
    pub(super) fn typetest_result(&self, value: Value, condition: Condition) -> Defined<bool> {
        let frame = self.frame()?;
        let is_error = matches!(value, Value::Primitive(Primitive::Error(_), _));
        if is_error
            && frame.condition == Condition::Throw
            && !self.as_written(Erratum::BadTypeLoops)
        {
            return Ok(true);
        }
        if frame.ret == Ret::Finalizer && !self.as_written(Erratum::FinalizerResultType) {
            return Ok(true);
        }
        let returned = match condition {
            Condition::Return => self.type_of(value)?,
            Condition::Raise => Type::Raise(Box::new(self.type_of(value)?)),
            Condition::Throw => Type::Throw(Box::new(self.type_of(value)?)),
        };
        Ok(self.typetest_types(&returned, frame.result_type))
    }

    /// The premise `π = φ(final)` of lines 955 and 969.
    pub(super) fn result_cown(&self) -> Defined<CownId> {
        require(self.frame()?.ret == Ret::ResultCown)?;
        if self.as_written(Erratum::ThreadReturnStuck) {
            return self.frame()?.vars.get(&FINAL).ok_or(Unmet)?.cown();
        }
        self.thread().result.ok_or(Stuck)
    }

    /// The conclusion of lines 957-961. The result of `main` is also an output.
    pub(super) fn fill(&mut self, cown: CownId, value: Value) -> Fired {
        if self.actor == ThreadId(0) {
            self.main_condition = self.frame()?.condition;
            self.output = Some(observe::result_output(self.main_condition, self.shown(value)?));
        }
        self.cown_mut(cown)?.content = value;
        self.region_add_parent(Location::Cown(cown), value)?;
        self.region_stack_dec(value)?;
        self.pop_frame()?;
        Ok(rule::RETURN_LAST)
    }

    /// `χ\𝔽`, line 199, going on with `φ.cont` as in line 946.
    pub(super) fn pop_frame(&mut self) -> Defined {
        let frame = self.thread_mut().stack.pop().ok_or(Stuck)?;
        self.thread_mut().cont = frame.cont;
        let objects = self.frame_objects(Location::Frame(frame.id));
        for field in objects.iter().flat_map(|&object| self.fields(object)).collect::<Vec<_>>() {
            self.unlink(Location::Frame(frame.id), field)?;
            self.dec(field)?;
        }
        self.remove_objects(&objects);
        Ok(())
    }

    /// The repair of `frame-objects-leak`: the objects that are finalized and go with a frame.
    fn frame_objects(&self, frame: Location) -> BTreeSet<ObjectId> {
        if self.as_written(Erratum::FrameObjectsLeak) {
            return BTreeSet::new();
        }
        self.located(frame)
    }

    pub(super) fn returning(&self, frame: &Frame, x: Symbol) -> Returning {
        let others: Vec<_> = frame.vars.keys().copied().filter(|&y| y != x).collect();
        if !others.is_empty() {
            return Returning::Drop(others);
        }
        let here = Location::Frame(frame.id);
        if frame.vars.get(&x).is_none_or(|&value| self.loc(value) == here) {
            return Returning::Leave;
        }
        let is_due = |object: &ObjectId| {
            self.heap.metadata[object].finalized == 0 && self.finalizer(*object).is_some()
        };
        let due: Vec<_> = self.frame_objects(here).into_iter().filter(is_due).collect();
        if due.is_empty() { Returning::Leave } else { Returning::FinalizeLocal(due) }
    }
}

/// The `y` of a failed `return x`. Only the rules as written fail to return the error itself.
pub fn fresh_beside(x: Symbol) -> Symbol {
    if x == observe::error_variable() { Symbol::new("$again") } else { observe::error_variable() }
}
