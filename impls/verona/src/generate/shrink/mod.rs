//! Simpler programs to try in place of a failing one. Each move is an edit followed by a
//! [`repair`], so the edit itself need not keep the program well formed.

mod bulk;
mod declarations;
mod repair;
mod statements;

use std::ops::Range;

use twinstep_core::Candidates;

use crate::syntax::{Block, Program, StatementKind};

/// Offers simpler programs, those that remove the most first.
pub fn shrink(program: &Program, candidates: &mut Candidates<'_, Program>) {
    let mut shrinker = Shrinker { program, candidates, prunes: true };
    shrinker.remove_unused();
    shrinker.fold_stores();
    shrinker.cut_lists();
    shrinker.cut_stretches();
    let longest = shrinker.blocks().iter().map(|(_, block)| block.len()).max().unwrap_or(1);
    let mut size = longest.next_power_of_two();
    while size > 4 {
        size /= 2;
        shrinker.remove_runs(size);
    }
    shrinker.remove_methods();
    shrinker.remove_runs(2);
    shrinker.remove_runs(1);
    shrinker.remove_fields();
    shrinker.inline();
    shrinker.bypass();
    shrinker.remove_parameters();
    shrinker.simplify_expressions();
    shrinker.narrow_allocations();
    shrinker.reuse_variables();
    shrinker.remove_pairs();
    shrinker.simplify_types();
    shrinker.rename();
}

/// The number of a block in [`Program::for_each_block`], and an index into it.
type Place = (usize, usize);

struct Shrinker<'p, 'c, 'a> {
    program: &'p Program,
    candidates: &'c mut Candidates<'a, Program>,
    /// Whether each candidate loses its unused declarations.
    prunes: bool,
}

impl<'p> Shrinker<'p, '_, '_> {
    fn offer(&mut self, edit: impl FnOnce(&mut Program)) {
        self.candidates.offer(|| {
            let mut program = self.program.clone();
            edit(&mut program);
            repair::repair(&mut program);
            if self.prunes {
                repair::prune(&mut program);
            }
            program.number();
            Some(program)
        });
    }

    /// Each block with its number, the longest first; none once a candidate has been accepted.
    fn blocks(&self) -> Vec<(usize, &'p Block)> {
        let mut blocks = Vec::new();
        if !self.candidates.is_done() {
            self.program.for_each_block(|block| blocks.push((blocks.len(), block)));
        }
        blocks.sort_by_key(|(_, block)| std::cmp::Reverse(block.len()));
        blocks
    }

    /// All but those deep within a long stretch.
    fn statements(&self) -> Vec<(Place, &'p StatementKind)> {
        let of_block = |(number, block): (usize, &'p Block)| {
            let interiors = bulk::interiors(block);
            block
                .iter()
                .enumerate()
                .rev()
                .filter(move |(index, _)| !interiors.iter().any(|inside| inside.contains(index)))
                .map(move |(index, statement)| ((number, index), &statement.kind))
        };
        self.blocks().into_iter().flat_map(of_block).collect()
    }

    fn splice(&mut self, block: usize, range: Range<usize>, replacement: impl FnOnce() -> Block) {
        if !range.is_empty() {
            self.offer(|program| {
                edit_block(program, block, |block| drop(block.splice(range, replacement())))
            });
        }
    }

    fn replace(&mut self, (block, index): Place, replacement: impl FnOnce() -> Block) {
        self.splice(block, index..index + 1, replacement);
    }
}

fn edit_block(program: &mut Program, number: usize, edit: impl FnOnce(&mut Block)) {
    let (mut edit, mut seen) = (Some(edit), 0);
    program.for_each_block_mut(|block| {
        if let Some(edit) = edit.take_if(|_| seen == number) {
            edit(block);
        }
        seen += 1;
    });
}
