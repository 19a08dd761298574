//! Puts a part of a given program into a call.

use crate::check::Program;
use crate::syntax::{self, Kind, Node, Signature};
use arbitrary::Unstructured;

/// One expression or statement becomes the body of a lambda that is called at once.
pub fn wrap(program: &Program, bytes: &mut Unstructured<'_>) -> Option<Program> {
    let (mut tree, returns_address) = (program.written.clone(), bytes.ratio(1, 3).ok()?);
    let mut skipped = bytes.choose_index(count(&tree)).ok()?;
    let part = find(&mut tree, &mut skipped)?;
    let at = part.at;
    let around = |kind, child| Node::new(at, kind, vec![child]);
    let call = |statement| {
        let signature = Signature { parameters: Vec::new(), result: None, returns_address };
        around(Kind::Call, around(Kind::Lambda(signature.into()), around(Kind::Block, statement)))
    };
    *part = match part.is_expression() {
        true => call(around(Kind::Return, part.clone())),
        false => around(Kind::Discard, call(part.clone())),
    };
    Program::parse(&syntax::print(&tree, &Default::default())).ok()
}

/// Not a binding, whose variable is needed afterwards, nor what the grammar requires after `else`.
fn can_move(node: &Node) -> bool {
    let stays = matches!(node.kind, Kind::Bind(_) | Kind::Block | Kind::If | Kind::Return);
    node.is_expression() || node.is_statement() && !stays
}

fn count(node: &Node) -> usize {
    usize::from(can_move(node)) + node.children.iter().map(count).sum::<usize>()
}

fn find<'a>(node: &'a mut Node, skipped: &mut usize) -> Option<&'a mut Node> {
    if can_move(node) {
        let Some(rest) = skipped.checked_sub(1) else { return Some(node) };
        *skipped = rest;
    }
    node.children.iter_mut().find_map(|child| find(child, skipped))
}
