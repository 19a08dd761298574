//! Puts a part of a given program into a `try`.

use crate::syntax::{Action, Program, Statement};
use arbitrary::Unstructured;

/// A run of statements goes into a `try`, which half the time ends by reverting them.
pub fn wrap(program: &Program, bytes: &mut Unstructured<'_>) -> Option<Program> {
    let mut left = Some(bytes.choose_index(program.statement_count()).ok()?);
    let (length, reverts): (u8, bool) = bytes.arbitrary().ok()?;
    let mut wrapped = program.clone();
    wrapped.each_block_mut(&mut |block| {
        if let Some(start) = left.take_if(|start| *start < block.len()) {
            let end = start + 1 + usize::from(length) % (block.len() - start);
            let mut body: Vec<_> = block.drain(start..end).collect();
            let Statement { at, id, .. } = body[0];
            body.extend(reverts.then_some(Statement { at, id, action: Action::Revert }));
            block.insert(start, Statement { at, id, action: Action::Try(body, Vec::new()) });
        }
        left = left.map(|start| start - block.len());
    });
    Some(wrapped)
}
