//! The steps of locators.

use super::storage::{Contents, Plain, Storage};
use super::types::{Shape, anonymous};
use super::{Applied, Located, Role, State, Task};
use crate::errata::AsWritten;
use crate::observe::{Failure, Kind, Limit, Selection, rule};
use crate::syntax::{Base, Call, Form, Locator, Quantity, Type};
use twinstep_core::Symbol;

type Reduced = Result<Located, Failure>;

/// compat(n, m, Q).
fn compat(sent: usize, original: usize, quantity: Quantity) -> bool {
    match quantity {
        Quantity::Nonempty => sent >= 1,
        Quantity::One => sent == 1,
        Quantity::Empty => sent == 0,
        Quantity::Every => sent == original,
        Quantity::Any => true,
    }
}

fn filter_parts(filter: &Locator) -> (Quantity, &Call) {
    let Form::Filter(_, quantity, call) = &filter.form else { unreachable!("only filters test") };
    (*quantity, call)
}

impl<'a> State<'a> {
    pub fn push_arguments(&mut self, call: &'a Call) {
        for argument in call.arguments.iter().rev() {
            let role = if !call.is_new && argument.is_fresh() { Role::Stored } else { Role::Plain };
            self.control.push(Task::Evaluate(argument, role));
        }
    }

    /// Loc-Field-Congr, Loc-List-Congr, Loc-Val-Src-Congr, Loc-Val-Sel-Congr and their like.
    pub fn locator_congruence(&mut self, locator: &'a Locator, role: Role) {
        self.control.push(Task::Reduce(locator, role));
        if let Form::Filter(base, _, call) = &locator.form {
            self.push_arguments(call);
            self.control.push(Task::Evaluate(base, Role::Plain));
        } else {
            let role = if locator.is_list() { Role::Stored } else { Role::Plain };
            self.control.extend(locator.children().rev().map(|child| Task::Evaluate(child, role)));
        }
    }

    pub fn reduce(&mut self, locator: &'a Locator, role: Role) -> Applied {
        let (rule, reduced) = match &locator.form {
            Form::Nat(number) => (rule::NAT, self.literal(Shape::Nat, Contents::Nat(*number))),
            Form::Bool(truth) => (rule::BOOL, self.literal(Shape::Bool, Contents::Bool(*truth))),
            Form::Variable(name) => {
                (rule::ID, self.frame().variables.get(name).cloned().ok_or(Failure::Stuck))
            }
            Form::Declare(name, base) => (rule::VAR_DEF, self.loc_var_def(*name, base)),
            Form::Field(_, name) => (rule::FIELD, self.loc_field(*name)),
            Form::List(element, members) if role == Role::Stored => {
                (rule::LIST_STORE, self.loc_list_store(element, members.len()))
            }
            Form::List(_, members) => (rule::LIST, self.loc_list(members.len())),
            Form::Record(keys, fields, _) => (rule::RECORD, self.loc_record(keys, fields)),
            Form::Copy(_) => (rule::COPY, self.loc_copy()),
            Form::Demote(_) if self.as_written.has(AsWritten::DemoteAliases) => {
                (rule::DEMOTE, Ok(self.pop()))
            }
            Form::Demote(_) => (rule::DEMOTE, self.loc_copy()),
            Form::Select(..) => self.loc_val(),
            Form::Filter(_, _, call) => (rule::FILTER_START, self.filter_start(locator, call)),
            Form::Consume if role == Role::Destination => {
                (rule::CONSUME, Ok(Located::many(Vec::new())))
            }
            Form::Consume => (rule::CONSUME, Err(Failure::Stuck)),
        };
        (rule, reduced.map(|located| self.operands.push(located)))
    }

    fn literal(&mut self, shape: Shape, contents: Contents) -> Reduced {
        Ok(Located::cell(self.storage.store(anonymous(shape), contents)))
    }

    fn loc_var_def(&mut self, name: Symbol, base: &Base) -> Reduced {
        let ty = self.unfold(base);
        let located = Located::cell(self.storage.allocate(&ty));
        self.frame().variables.insert(name, located.clone());
        Ok(located)
    }

    fn loc_field(&mut self, name: Symbol) -> Reduced {
        let records = self.pop().selections;
        let fields = records.iter().map(|record| self.storage.field(record.cell(), name));
        let selections: Option<Vec<_>> = fields.map(|field| field.map(Selection::Whole)).collect();
        Ok(Located { many: records.len() != 1, selections: selections.ok_or(Failure::Stuck)? })
    }

    fn loc_list(&mut self, length: usize) -> Reduced {
        let all: Vec<_> = self.pop_many(length).into_iter().flat_map(|m| m.selections).collect();
        if all.len() as u64 > self.limits.heap {
            return Err(Failure::Limit(Limit::Heap));
        }
        Ok(Located::many(all))
    }

    fn loc_list_store(&mut self, element: &Type, length: usize) -> Reduced {
        let members = self.loc_list(length)?;
        let ty = anonymous(Shape::Table(Vec::new(), self.unfold(&element.base)));
        let list = self.storage.allocate(&ty);
        self.storage.put_all(&members, list)?;
        Ok(Located::cell(list))
    }

    fn loc_record(&mut self, keys: &[Symbol], fields: &[(Symbol, Type)]) -> Reduced {
        let members = self.pop_many(fields.len());
        let fields = fields.iter().map(|(name, ty)| (*name, self.unfold(&ty.base))).collect();
        let ty = anonymous(Shape::Record(keys.to_vec(), fields));
        self.storage.record(&ty, &members).map(Located::cell)
    }

    fn loc_copy(&mut self) -> Reduced {
        let original = self.pop();
        let many = original.many;
        let originals = if many { self.storage.present(&original) } else { original.selections };
        let copies = originals.into_iter().map(|each| Selection::Whole(self.storage.copy(each)));
        Ok(Located { many, selections: copies.collect() })
    }

    fn loc_val(&mut self) -> (&'static str, Reduced) {
        let (selector, source) = (self.pop(), self.pop());
        let keys = self.storage.elements(&selector).into_iter();
        let keys: Vec<_> = keys.map(|key| self.storage.plain(key)).collect();
        if let Some(whole) = source.single()
            && self.storage[whole.cell()].ty.kind == Kind::Amount
            && !keys.is_empty()
        {
            return match (&keys[..], self.storage.plain(whole)) {
                (&[Plain::Nat(amount)], Plain::Nat(held)) if amount <= held => {
                    let part = Selection::Amount { cell: whole.cell(), amount };
                    (rule::AMOUNT, Ok(Located::one(part)))
                }
                _ => (rule::AMOUNT_FAIL, Err(Failure::Revert)),
            };
        }
        match self.select(self.storage.elements(&source), &keys) {
            Some(selections) => {
                let many = self.is_collection(&source) || selections.len() != 1;
                (rule::VAL, Ok(Located { many, selections }))
            }
            None => (rule::VAL_FAIL, Err(Failure::Revert)),
        }
    }

    fn is_collection(&self, located: &Located) -> bool {
        located.many || self.storage.table(located).is_some()
    }

    /// select(sources, keys).
    fn select(&self, mut sources: Vec<Selection>, keys: &[Plain]) -> Option<Vec<Selection>> {
        let mut selected = Vec::new();
        for key in keys {
            match sources.iter().position(|source| self.answers_to(*source, key)) {
                Some(position) => selected.push(sources.remove(position)),
                None if self.as_written.has(AsWritten::SelectSkips) && !sources.is_empty() => {}
                None => return None,
            }
        }
        Some(selected)
    }

    /// Whether a value equals `key`, or has a key field that does.
    fn answers_to(&self, source: Selection, key: &Plain) -> bool {
        let names = source.cells().flat_map(|cell| self.storage[cell].ty.keys());
        let fields = names.filter_map(|name| self.storage.field(source.cell(), *name));
        let mut candidates = [source].into_iter().chain(fields.map(Selection::Whole));
        candidates.any(|candidate| self.storage.plain(candidate) == *key)
    }

    /// Leaves the elements to test, the arguments, the elements kept and the elements skipped.
    fn filter_start(&mut self, filter: &'a Locator, call: &Call) -> Reduced {
        let source = self.operand(call.arguments.len()).clone();
        *self.operand(call.arguments.len()) = Located::many(self.storage.elements(&source));
        self.operands.push(Located { many: self.is_collection(&source), selections: Vec::new() });
        self.control.push(Task::Test(filter));
        Ok(Located::many(Vec::new()))
    }

    pub fn filter_next(&mut self, filter: &'a Locator) -> Applied {
        let (quantity, call) = filter_parts(filter);
        let count = call.arguments.len();
        if let Some(&element) = self.operand(count + 2).selections.first() {
            let forgets = self.as_written.has(AsWritten::FilterForgetsEffects);
            self.control.push(Task::Verdict(filter, forgets.then(|| self.storage.clone())));
            let arguments = self.operands[self.operands.len() - 2 - count..][..count].to_vec();
            return (rule::CALL, self.call(call, arguments, element));
        }
        let (skipped, mut kept) = (self.pop(), self.pop());
        self.pop_many(count + 1);
        let sent = kept.selections.len();
        if !compat(sent, sent + skipped.selections.len(), quantity) {
            return (rule::FILTER_FAIL, Err(Failure::Revert));
        }
        kept.many |= sent != 1;
        self.operands.push(kept);
        (rule::FILTER, Ok(()))
    }

    pub fn verdict(&mut self, filter: &'a Locator, before: Option<Storage>) -> Applied {
        let answer = self.pop().single().map(|result| self.storage.plain(result));
        let Some(Plain::Bool(keeps)) = answer else {
            return (rule::FILTER_SKIP, Err(Failure::Stuck));
        };
        if let Some(before) = before {
            self.storage = before;
        }
        let element = self.operand(filter_parts(filter).1.arguments.len() + 2).selections.remove(0);
        self.operand(usize::from(keeps)).selections.push(element);
        self.control.push(Task::Test(filter));
        (if keeps { rule::FILTER_KEEP } else { rule::FILTER_SKIP }, Ok(()))
    }
}
