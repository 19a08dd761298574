//! The steps of locators.

use super::storage::{Contents, Plain, Storage};
use super::types::{self, Shape, anonymous};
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
            let role = if argument.is_fresh() { Role::Stored } else { Role::Plain };
            self.control.push(Task::Evaluate(argument, role));
        }
    }

    /// Each member moves before the next is evaluated.
    pub fn push_members(&mut self, members: &'a [Locator], fields: Vec<types::Type>) {
        for (member, ty) in members.iter().zip(fields).rev() {
            self.control.extend([Task::Member(member, ty), Task::Evaluate(member, Role::Plain)]);
        }
    }

    /// Loc-Field-Congr, Loc-List-Congr, Loc-Val-Src-Congr, Loc-Val-Sel-Congr and their like.
    pub fn locator_congruence(&mut self, locator: &'a Locator, role: Role) {
        self.control.push(Task::Reduce(locator, role));
        match &locator.form {
            Form::Filter(base, ..) => self.control.push(Task::Evaluate(base, Role::Plain)),
            Form::Record(_, fields, members) => {
                // Loc-Record itself moves the last member.
                let Some((last, others)) = members.split_last() else { return };
                self.control.push(Task::Evaluate(last, Role::Plain));
                let fields = fields.iter().map(|(_, ty)| self.unfold(&ty.base)).collect();
                self.push_members(others, fields);
            }
            form => {
                if let Form::Select(_, selector) = form
                    && self.as_written.has(AsWritten::SelectorNeverAdvances)
                {
                    self.control.push(Task::Restart(selector));
                }
                let role = if locator.is_list() { Role::Stored } else { Role::Plain };
                self.control
                    .extend(locator.children().rev().map(|child| Task::Evaluate(child, role)));
            }
        }
    }

    pub fn loc_record_member(&mut self, ty: &types::Type) -> Result<(), Failure> {
        let (member, field) = (self.pop(), self.storage.allocate(ty));
        self.storage.put_all(&member, field)?;
        self.operands.push(Located::cell(field));
        Ok(())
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
            Form::Filter(..) => (rule::FILTER_START, self.filter_start(locator)),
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
        let base = self.pop();
        let is_table = self.storage.table(&base).is_some();
        let records =
            if is_table || base.many { self.storage.elements(&base) } else { base.selections };
        let fields = records.iter().map(|record| self.storage.field(record.cell(), name));
        let selections: Option<Vec<_>> = fields.map(|field| field.map(Selection::Whole)).collect();
        Ok(Located {
            many: is_table || records.len() != 1,
            selections: selections.ok_or(Failure::Stuck)?,
        })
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

    /// Leaves the elements to test, the elements kept and the elements skipped.
    fn filter_start(&mut self, filter: &'a Locator) -> Reduced {
        let source = self.pop();
        self.operands.push(Located::many(self.storage.elements(&source)));
        self.operands.push(Located { many: self.is_collection(&source), selections: Vec::new() });
        self.control.push(Task::Test(filter));
        Ok(Located::many(Vec::new()))
    }

    pub fn filter_congruence(&mut self, filter: &'a Locator) {
        self.control.push(Task::Ask(filter));
        self.push_arguments(filter_parts(filter).1);
    }

    pub fn ask(&mut self, filter: &'a Locator) -> Applied {
        let call = filter_parts(filter).1;
        let arguments = self.pop_many(call.arguments.len());
        let element = self.operand(2).selections[0];
        let forgets = self.as_written.has(AsWritten::FilterForgetsEffects);
        self.control.push(Task::Verdict(filter, forgets.then(|| self.storage.clone())));
        (rule::CALL, self.call(call, arguments, element))
    }

    pub fn filter_done(&mut self, filter: &'a Locator) -> Applied {
        let quantity = filter_parts(filter).0;
        let (skipped, mut kept) = (self.pop(), self.pop());
        self.pop();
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
        let element = self.operand(2).selections.remove(0);
        self.operand(usize::from(keeps)).selections.push(element);
        self.control.push(Task::Test(filter));
        (if keeps { rule::FILTER_KEEP } else { rule::FILTER_SKIP }, Ok(()))
    }
}
