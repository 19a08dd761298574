//! `stmt*`: the statements that remain, without copying any from the source.

use twinstep_core::Symbol;

use crate::observe::Continuation;
use crate::syntax::{FINAL, Statement, StatementKind};

/// A statement that a rule writes on its right-hand side.
#[derive(Clone, Copy)]
pub enum MadeUp {
    Drop(Symbol),
    Throw,
    Return(Symbol),
}

#[derive(Clone, Copy)]
pub enum Pending<'p> {
    Source(&'p Statement),
    MadeUp(MadeUp, u32),
}

impl Pending<'_> {
    pub fn line(self) -> u32 {
        match self {
            Self::Source(statement) => statement.position.line,
            Self::MadeUp(_, line) => line,
        }
    }

    /// The `x` of `return x`.
    pub fn returned(self) -> Option<Symbol> {
        match self {
            Self::Source(&Statement { kind: StatementKind::Return(x), .. })
            | Self::MadeUp(MadeUp::Return(x), _) => Some(x),
            _ => None,
        }
    }
}

/// Both lists are stacks: the last made-up statement runs first, and then the last block.
#[derive(Clone, Default)]
pub struct Statements<'p> {
    made_up: Vec<(MadeUp, u32)>,
    /// None of them is empty.
    blocks: Vec<&'p [Statement]>,
}

impl<'p> Statements<'p> {
    pub fn source(body: &'p [Statement]) -> Self {
        let mut statements = Self::default();
        statements.prepend_block(body);
        statements
    }

    pub fn made_up(statements: &[MadeUp], line: u32) -> Self {
        Self {
            made_up: statements.iter().rev().map(|&statement| (statement, line)).collect(),
            blocks: Vec::new(),
        }
    }

    pub fn first(&self) -> Option<Pending<'p>> {
        match self.made_up.last() {
            Some(&(statement, line)) => Some(Pending::MadeUp(statement, line)),
            None => self.blocks.last().map(|block| Pending::Source(&block[0])),
        }
    }

    pub fn remove_first(&mut self) {
        if self.made_up.pop().is_none()
            && let Some(block) = self.blocks.pop()
        {
            self.prepend_block(&block[1..]);
        }
    }

    pub fn prepend(&mut self, statement: MadeUp, line: u32) {
        self.made_up.push((statement, line));
    }

    pub fn prepend_block(&mut self, block: &'p [Statement]) {
        if !block.is_empty() {
            self.blocks.push(block);
        }
    }

    /// How many `drop final` are pending, which [`Self::observed`] cannot always say.
    pub fn final_drops(&self) -> u32 {
        self.made_up.iter().filter(|(made_up, _)| matches!(made_up, MadeUp::Drop(FINAL))).count()
            as u32
    }

    pub fn observed(&self) -> Continuation {
        let Self { made_up, blocks } = self;
        let (mut drop, mut throw) = (None, false);
        for &(statement, line) in made_up.iter().rev() {
            match statement {
                MadeUp::Drop(y) => drop = Some(y),
                MadeUp::Throw => throw = true,
                MadeUp::Return(variable) => {
                    return Continuation::Return { drop, throw, variable, line };
                }
            }
        }
        // The place of the first statement in the source determines all the blocks.
        match blocks.last().map(|block| &block[0]) {
            None => Continuation::Empty,
            Some(&Statement { kind: StatementKind::Return(variable), position, .. }) => {
                Continuation::Return { drop, throw, variable, line: position.line }
            }
            Some(statement) => Continuation::Next(statement.id),
        }
    }
}
