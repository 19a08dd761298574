//! Traversals of the tree.

use super::*;

impl Flow {
    /// Its locators in the order of evaluation.
    pub fn locators(&self) -> impl Iterator<Item = &Locator> {
        let arguments = self.through.iter().flat_map(|call| &call.arguments);
        [&self.destination, &self.source].into_iter().chain(arguments)
    }

    /// Visits each locator and all that lie within it, the outer ones first.
    pub fn each_locator_mut(&mut self, visit: &mut impl FnMut(&mut Locator)) {
        let arguments = self.through.iter_mut().flat_map(|call| &mut call.arguments);
        let locators = [&mut self.destination, &mut self.source].into_iter().chain(arguments);
        locators.for_each(|locator| locator.each_mut(visit));
    }
}

impl Locator {
    /// The locators directly within, in the order of evaluation.
    pub fn children(&self) -> impl DoubleEndedIterator<Item = &Self> {
        let (first, rest): (Option<&Self>, &[Self]) = match &self.form {
            Form::Field(inner, _) | Form::Copy(inner) | Form::Demote(inner) => (Some(inner), &[]),
            Form::List(_, members) | Form::Record(_, _, members) => (None, members),
            Form::Select(base, selector) => (Some(base), std::slice::from_ref(selector)),
            Form::Filter(base, _, call) => (Some(base), &call.arguments),
            _ => (None, &[]),
        };
        first.into_iter().chain(rest)
    }

    pub fn height(&self) -> usize {
        1 + self.children().map(Self::height).max().unwrap_or(0)
    }

    fn each_mut(&mut self, visit: &mut impl FnMut(&mut Self)) {
        visit(self);
        let (first, rest): (Option<&mut Self>, &mut [Self]) = match &mut self.form {
            Form::Field(inner, _) | Form::Copy(inner) | Form::Demote(inner) => {
                (Some(inner), &mut [])
            }
            Form::List(_, members) | Form::Record(_, _, members) => (None, members),
            Form::Select(base, selector) => (Some(base), std::slice::from_mut(selector)),
            Form::Filter(base, _, call) => (Some(base), &mut call.arguments),
            _ => (None, &mut []),
        };
        first.into_iter().chain(rest).for_each(|child| child.each_mut(visit));
    }

    fn each<'a>(&'a self, visit: &mut impl FnMut(&'a Self)) {
        visit(self);
        self.children().for_each(|child| child.each(visit));
    }
}

impl Statement {
    fn each_flow<'a>(&'a self, visit: &mut impl FnMut(&'a Flow)) {
        match &self.action {
            Action::Flow(flow) => visit(flow),
            Action::Try(body, handler) => {
                body.iter().chain(handler).for_each(|inner| inner.each_flow(visit));
            }
            Action::Revert => {}
        }
    }

    /// Visits every locator within.
    pub fn each_locator<'a>(&'a self, visit: &mut impl FnMut(&'a Locator)) {
        self.each_flow(&mut |flow| flow.locators().for_each(|locator| locator.each(visit)));
    }

    /// Visits every call within, those of filters included.
    pub fn each_call<'a>(&'a self, visit: &mut impl FnMut(&'a Call)) {
        self.each_flow(&mut |flow| flow.through.iter().for_each(&mut *visit));
        self.each_locator(&mut |locator| {
            if let Form::Filter(_, _, call) = &locator.form {
                visit(call);
            }
        });
    }

    fn count(&self) -> usize {
        let Action::Try(body, handler) = &self.action else { return 1 };
        1 + body.iter().chain(handler).map(Self::count).sum::<usize>()
    }
}

fn each_block(block: &mut Vec<Statement>, visit: &mut impl FnMut(&mut Vec<Statement>)) {
    visit(block);
    for statement in block {
        if let Action::Try(body, handler) = &mut statement.action {
            each_block(body, visit);
            each_block(handler, visit);
        }
    }
}

fn lay_out(block: &mut [Statement], line: &mut u32) {
    for statement in block {
        let at = next_line(line);
        statement.at = at;
        match &mut statement.action {
            Action::Flow(flow) => flow.each_locator_mut(&mut |locator| locator.at = at),
            Action::Try(body, handler) => {
                for inner in [body, handler] {
                    lay_out(inner, line);
                    *line += 1;
                }
            }
            Action::Revert => {}
        }
    }
}

fn next_line(line: &mut u32) -> Position {
    *line += 1;
    Position { line: *line, column: 1 }
}

impl Program {
    pub(crate) fn statement_count(&self) -> usize {
        let bodies = self.transformers.iter().flat_map(|transformer| &transformer.body);
        bodies.chain(&self.main).map(Statement::count).sum()
    }

    pub(crate) fn each_block_mut(&mut self, visit: &mut impl FnMut(&mut Vec<Statement>)) {
        each_block(&mut self.main, visit);
        self.transformers.iter_mut().for_each(|each| each_block(&mut each.body, visit));
    }

    /// Gives each statement its `id`.
    pub(crate) fn number(&mut self) {
        let mut ids = 0..;
        self.each_block_mut(&mut |block| {
            block.iter_mut().zip(&mut ids).for_each(|(statement, id)| statement.id = id);
        });
    }

    /// Gives each node the line on which it is printed.
    pub(crate) fn lay_out(&mut self) {
        let line = &mut 0;
        self.types.iter_mut().for_each(|declaration| declaration.at = next_line(line));
        for transformer in self.transformers.iter_mut() {
            transformer.signature.at = next_line(line);
            lay_out(&mut transformer.body, line);
            *line += 1;
        }
        *line += 1;
        lay_out(&mut self.main, line);
    }
}
