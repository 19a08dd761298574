//! The steps of flows, calls, `new` and `try`.

use super::storage::Contents;
use super::types::{Type, TypeArguments, alike, bind, named, unfold};
use super::{Applied, Frame, Located, Role, Saved, State, Task};
use crate::errata::AsWritten;
use crate::observe::{Failure, Kind, Limit, Selection, Status, rule};
use crate::syntax::{Base, Call, Flow, Modifiers, Statement, Transformer, TypeDeclaration};

fn call_of(flow: &Flow) -> &Call {
    flow.through.as_ref().expect("only a flow through a call has rounds")
}

impl<'a> State<'a> {
    /// Leaves the destination and the source as operands.
    pub fn flow_congruence(&mut self, statement: &'a Statement, flow: &'a Flow) {
        self.control.push(Task::Flow(statement, flow));
        let destination = Task::Evaluate(&flow.destination, Role::Destination);
        let source = Task::Evaluate(&flow.source, Role::Plain);
        if self.as_written.has(AsWritten::SourceFirst) {
            self.operands.push(Located::many(Vec::new()));
            self.control.extend([Task::Replace(1), destination, source]);
        } else {
            self.control.extend([source, destination]);
        }
    }

    pub fn flow(&mut self, statement: &'a Statement, flow: &'a Flow) -> Applied {
        if let Some(call) = &flow.through {
            self.control.push(Task::Round(statement, flow));
            self.list_elements(call);
            return (rule::TRANSFORMER, Ok(()));
        }
        let (source, destination) = (self.pop(), self.pop());
        let result = self.send(flow, &source, &destination);
        self.finished = result.is_ok().then_some(statement.id);
        (if flow.destination.is_consume() { rule::FLOW_CONSUME } else { rule::FLOW }, result)
    }

    fn send(&mut self, flow: &Flow, source: &Located, to: &Located) -> Result<(), Failure> {
        if !flow.destination.is_consume() {
            return self.storage.flow(source, to);
        }
        source.selections.iter().try_for_each(|each| self.storage.subtract(*each).map(drop))
    }

    fn callee(&mut self, call: &Call) -> (&'a Transformer, TypeArguments) {
        let program = self.program;
        let callee = program.transformer_named(call.name).expect("the parser checks names");
        let (parameters, outer) = (&callee.signature.type_parameters, &self.frame().type_arguments);
        (callee, bind(program, parameters, &call.type_arguments, outer))
    }

    /// The declaration of the type that `new` makes, and its base type.
    fn constructed(&mut self, call: &Call) -> (&'a TypeDeclaration, Type) {
        let program = self.program;
        let declaration = program.type_named(call.name).expect("the parser checks names");
        let outer = &self.frame().type_arguments;
        let bound = bind(program, &declaration.parameters, &call.type_arguments, outer);
        (declaration, unfold(program, &declaration.base, &bound))
    }

    fn last_input(&mut self, call: &Call) -> Type {
        let last = call.arguments.len();
        if !call.is_new {
            let (callee, bound) = self.callee(call);
            return unfold(self.program, &callee.signature.parameters[last].1.base, &bound);
        }
        match self.constructed(call) {
            (TypeDeclaration { base: Base::Record(..), .. }, base) => base.fields()[last].1.clone(),
            (_, base) => base,
        }
    }

    /// Replaces the source by its elements. A table is one element if the call takes such a table.
    fn list_elements(&mut self, call: &Call) {
        let (input, source) = (self.last_input(call), self.operand(0).clone());
        let elements = match self.storage.table(&source) {
            Some(table) if alike(&self.storage[table].ty, &input) => self.storage.present(&source),
            _ => self.storage.elements(&source),
        };
        *self.operand(0) = Located::many(elements);
    }

    /// The arguments are evaluated anew for each element.
    pub fn round_congruence(&mut self, statement: &'a Statement, flow: &'a Flow) {
        let call = call_of(flow);
        self.control.push(Task::Transform(statement, flow));
        if call.is_new {
            let fields =
                self.constructed(call).1.fields().iter().map(|(_, ty)| ty.clone()).collect();
            self.push_members(&call.arguments, fields);
        } else {
            self.push_arguments(call);
        }
    }

    pub fn transformer_done(&mut self, statement: &Statement) -> Applied {
        self.pop_many(2);
        self.finished = Some(statement.id);
        (rule::TRANSFORMER_DONE, Ok(()))
    }

    pub fn transform(&mut self, statement: &'a Statement, flow: &'a Flow) -> Applied {
        let call = call_of(flow);
        let arguments = self.pop_many(call.arguments.len());
        let element = self.operand(0).selections[0];
        self.control.push(Task::Deliver(statement, flow));
        if call.is_new {
            return self.new_value(call, arguments, element);
        }
        let element = match self.as_written.has(AsWritten::ElementRemovedFirst) {
            true => self.set_aside(element),
            false => Ok(element),
        };
        (rule::CALL, element.and_then(|element| self.call(call, arguments, element)))
    }

    /// Moves a selection to a cell of its own.
    fn set_aside(&mut self, selection: Selection) -> Result<Selection, Failure> {
        let ty = self.storage[selection.cell()].ty.clone();
        let cell = self.storage.allocate(&ty);
        self.storage.put(selection, cell)?;
        Ok(Selection::Whole(cell))
    }

    pub fn deliver(&mut self, statement: &'a Statement, flow: &'a Flow) -> Applied {
        let result = self.pop();
        self.operand(0).selections.remove(0);
        let destination = self.operand(1).clone();
        if self.as_written.has(AsWritten::SourceReevaluated) {
            let source = Task::Evaluate(&flow.source, Role::Plain);
            self.control.extend([Task::Flow(statement, flow), Task::Replace(0), source]);
        } else {
            self.control.push(Task::Round(statement, flow));
        }
        if self.as_written.has(AsWritten::DestinationReevaluated) {
            let destination = Task::Evaluate(&flow.destination, Role::Destination);
            self.control.extend([Task::Replace(1), destination]);
        }
        let rule = if flow.destination.is_consume() { rule::RESULT_CONSUME } else { rule::RESULT };
        (rule, self.send(flow, &result, &destination))
    }

    fn new_value(&mut self, call: &Call, mut inputs: Vec<Located>, last: Selection) -> Applied {
        let (declaration, base) = self.constructed(call);
        inputs.push(Located::one(last));
        let made = if let Base::Record(..) = declaration.base {
            self.storage.record(&base, &inputs)
        } else {
            let cell = self.storage.allocate(&base);
            self.storage.put(last, cell).map(|()| cell)
        };
        let made = match made {
            Ok(made) => made,
            Err(failure) => return (rule::NEW, Err(failure)),
        };
        let cell = &mut self.storage[made];
        cell.ty = named(declaration.name, declaration.modifiers, &base);
        if base.kind == Kind::Amount && cell.contents == Contents::Nothing {
            cell.contents = Contents::Nat(0);
        }
        if declaration.modifiers.has(Modifiers::UNIQUE)
            && !self.as_written.has(AsWritten::UniqueUnchecked)
        {
            let entry =
                format!("{} {}", declaration.name, self.storage.plain(Selection::Whole(made)));
            if self.minted.contains(&entry) {
                return (rule::NEW_FAIL, Err(Failure::Revert));
            }
            self.minted.push(entry);
        }
        self.operands.push(Located::cell(made));
        (rule::NEW, Ok(()))
    }

    /// Call. Parameters alias what the caller selected, but an amount is lent in a cell of its own.
    pub fn call(
        &mut self,
        call: &Call,
        mut arguments: Vec<Located>,
        last: Selection,
    ) -> Result<(), Failure> {
        let (callee, type_arguments) = self.callee(call);
        arguments.push(Located::one(last));
        let count: usize = arguments.iter().map(|argument| argument.selections.len()).sum();
        let passed = self.frame().passed + count as u64;
        if self.frames.len() > self.limits.depth as usize {
            return Err(Failure::Limit(Limit::Depth));
        } else if passed > self.limits.heap {
            return Err(Failure::Limit(Limit::Heap));
        } else if type_arguments.iter().any(|(_, ty)| ty.is_too_large()) {
            return Err(Failure::Limit(Limit::Type));
        }
        let transformer = Some(callee);
        self.frames.push(Frame { transformer, type_arguments, passed, ..Frame::default() });
        self.control.push(Task::Return(callee));
        self.push_block(&callee.body);

        for ((name, ty), mut argument) in callee.signature.parameters.iter().zip(arguments) {
            for selection in &mut argument.selections {
                if let Selection::Amount { cell: lender, .. } = *selection {
                    *selection = self.set_aside(*selection)?;
                    self.frame().loans.push((lender, selection.cell()));
                }
            }
            if let [only] = argument.selections[..] {
                let wanted = self.unfold(&ty.base);
                argument.many &= !alike(&self.storage[only.cell()].ty, &wanted);
            }
            self.frame().variables.insert(*name, argument);
        }
        let (name, ty) = &callee.signature.result;
        let ty = self.unfold(&ty.base);
        let result = Located::cell(self.storage.allocate(&ty));
        self.frame().variables.insert(*name, result);
        Ok(())
    }

    /// Pops a frame, and gives back what is left of the amounts that it borrowed.
    fn leave(&mut self) -> Result<(), Failure> {
        let loans = self.frames.pop().into_iter().flat_map(|frame| frame.loans);
        for (lender, borrowed) in loans {
            let rest = self.storage.subtract(Selection::Whole(borrowed))?;
            let refills = matches!(rest, Contents::Nat(1..));
            self.storage.combine(lender, rest)?;
            let bound = self.frame().variables.values().flat_map(|located| &located.selections);
            let aliases: Vec<_> =
                bound.copied().filter(|each| refills && each.cell() == lender).collect();
            aliases.into_iter().for_each(|alias| self.storage.reattach(alias));
        }
        Ok(())
    }

    pub fn return_from(&mut self, callee: &Transformer) -> Applied {
        let result = self.frame().variables[&callee.signature.result.0].clone();
        self.operands.push(result);
        (rule::RETURN, self.leave())
    }

    pub fn try_start(
        &mut self,
        statement: &'a Statement,
        body: &'a [Statement],
        handler: &'a [Statement],
    ) -> Applied {
        let (frame, storage) = (self.frame().clone(), self.storage.clone());
        let (operands, minted) = (self.operands.len(), self.minted.len());
        let saved = Saved { frame, storage, operands, minted, handler };
        self.control.push(Task::Handler(statement, Box::new(saved)));
        self.push_block(body);
        (rule::TRY_START, Ok(()))
    }

    /// Drops the rest of the block, up to the nearest `try` or the end of the call.
    pub fn unwind(&mut self, line: u32) -> Applied {
        loop {
            match self.control.pop() {
                Some(Task::Handler(_, saved)) => return self.try_revert(*saved),
                Some(Task::Return(_))
                    if self.as_written.has(AsWritten::RevertStopsAtCall)
                        && matches!(self.control.last(), Some(Task::Deliver(..))) =>
                {
                    return (rule::REVERT_CALL, Err(Failure::Stuck));
                }
                Some(Task::Return(_)) => return (rule::REVERT_CALL, self.leave()),
                Some(_) => {}
                None => {
                    self.status = Status::Halted(Failure::Revert, line);
                    return (rule::REVERT_HALT, Ok(()));
                }
            }
        }
    }

    fn try_revert(&mut self, saved: Saved<'a>) -> Applied {
        *self.frame() = saved.frame;
        self.storage = saved.storage;
        self.operands.truncate(saved.operands);
        if self.as_written.has(AsWritten::CatchRestoresLog) {
            self.minted.truncate(saved.minted);
        }
        self.status = Status::Running;
        self.push_block(saved.handler);
        (rule::TRY_REVERT, Ok(()))
    }
}
