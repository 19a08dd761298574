//! The phases before a run: constant evaluation and the gradual type check.

mod constants;
mod evaluate;
mod types;
mod typing;

use twinstep_core::{Rejection, Symbol};

use crate::syntax::{self, Comments, Kind, Node};

/// An Arete program.
#[derive(Clone, Debug)]
pub struct Program {
    /// The tree as written.
    pub(crate) written: Node,
    pub(crate) comments: Comments,
    /// The tree that runs, in which constants are replaced by their values.
    pub(crate) folded: Node,
    /// The call `main()`, placed at the definition of `main`, if there is one.
    pub(crate) entry: Option<Node>,
}

/// Numbers the nodes of a tree from `first`, and returns the next free number.
fn number(node: &mut Node, first: u32) -> u32 {
    node.at.node = first;
    node.children.iter_mut().fold(first + 1, |next, child| number(child, next))
}

impl Program {
    pub(crate) fn parse(text: &str) -> Result<Self, Rejection> {
        const MAIN: Symbol = Symbol::short("main");
        let written = syntax::parse(text)?;
        let mut folded = constants::fold(&written)?;
        typing::check(&folded)?;
        let main = folded.children.iter().rfind(|node| matches!(node.kind, Kind::Function(MAIN)));
        let mut entry = main.map(|main| {
            let callee = Node::new(main.at, Kind::Variable(MAIN), Vec::new());
            Node::new(main.at, Kind::Call, vec![callee])
        });
        let count = number(&mut folded, 0);
        entry.as_mut().map(|call| number(call, count));
        Ok(Self { written, comments: Comments::of(text), folded, entry })
    }

    /// A program that is only to be printed. If it is run, it does nothing and lacks `main`.
    pub(crate) fn draft(written: Node, comments: Comments) -> Self {
        let folded = Node::new(written.at, Kind::Program, Vec::new());
        Self { folded, written, comments, entry: None }
    }
}
