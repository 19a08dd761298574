//! Moves for large programs, where there is no time to try each part by itself.
//!
//! What is large is mostly a *run* of siblings of one shape, a *spine* that repeats on its way
//! down, or a count in a literal. These go together, so they are all shortened by the same amount.

use std::mem::{Discriminant, discriminant};
use std::ops::Range;

use num_traits::ToPrimitive;
use rustc_hash::{FxHashMap, FxHashSet};
use twinstep_core::Symbol;

use super::{Shrinker, each_node};
use crate::syntax::{Kind, Node};

/// A run or a spine of this length is left to the moves here.
pub const LONG: usize = 12;

/// The literals that may be counts or indices.
const COUNTS: Range<usize> = 4..1_100;

const LONGEST_PERIOD: usize = 4;

/// Whether two nodes differ only in names and literals.
fn alike(left: &Node, right: &Node) -> bool {
    discriminant(&left.kind) == discriminant(&right.kind)
        && left.children.len() == right.children.len()
        && left.children.iter().zip(&right.children).all(|(left, right)| alike(left, right))
}

/// The children, cut into runs. Operands are one run, whatever their shapes.
fn runs(node: &Node) -> Vec<Range<usize>> {
    let is_operands = matches!(node.kind, Kind::Tuple | Kind::Call);
    let mut end = usize::from(matches!(node.kind, Kind::Call));
    let chunks = node.children[end..].chunk_by(|left, right| is_operands || alike(left, right));
    chunks
        .map(|chunk| {
            end += chunk.len();
            end - chunk.len()..end
        })
        .collect()
}

/// The children one by one, except that a long run is one unit.
pub fn units(node: &Node) -> Vec<Range<usize>> {
    let callee = matches!(node.kind, Kind::Call).then_some(0..1);
    let split = |run: Range<usize>| {
        let width = if run.len() < LONG { 1 } else { run.len() };
        run.step_by(width).map(move |start| start..start + width)
    };
    callee.into_iter().chain(runs(node).into_iter().flat_map(split)).collect()
}

/// The children that are in no long run.
pub fn loose(node: &Node) -> impl Iterator<Item = (usize, &Node)> {
    let single = units(node).into_iter().filter(|unit| unit.len() == 1);
    single.map(|unit| (unit.start, &node.children[unit.start]))
}

/// The way down through the tallest children, for as long as it repeats.
pub struct Spine {
    pub path: Vec<usize>,
    period: usize,
}

impl Spine {
    pub fn of(top: &Node) -> Self {
        let (mut path, mut kinds, mut node) = (Vec::new(), Vec::new(), top);
        while let Some(tallest) = node.children.iter().enumerate().max_by_key(|(_, it)| it.height) {
            kinds.push((discriminant(&node.kind), tallest.0));
            path.push(tallest.0);
            node = tallest.1;
        }
        let reach = |period: usize| {
            let later = kinds.iter().skip(period);
            kinds.iter().zip(later).take_while(|(above, below)| above == below).count() / period
        };
        let period = (1..=LONGEST_PERIOD).max_by_key(|period| reach(*period)).unwrap_or(1);
        path.truncate((reach(period) + 1) * period);
        Self { path, period }
    }

    pub fn turns(&self) -> usize {
        self.path.len() / self.period
    }
}

fn descend<'n>(node: &'n mut Node, path: &[usize]) -> &'n mut Node {
    path.iter().fold(node, |node, &index| &mut node.children[index])
}

fn count_in(node: &Node) -> Option<usize> {
    let Kind::Integer(number) = &node.kind else { return None };
    number.to_usize().filter(|number| COUNTS.contains(number))
}

/// The length of the longest run, spine or list of names.
fn longest(node: &Node) -> usize {
    let names = match &node.kind {
        Kind::Lambda(signature) => signature.parameters.len(),
        Kind::Module(_, names) | Kind::Import(names) => names.len(),
        _ => 0,
    };
    let within = node.children.iter().map(longest).chain(runs(node).into_iter().map(|it| it.len()));
    within.fold(names.max(Spine::of(node).turns()), usize::max)
}

/// Takes `by` items out of everything that has at least `least`.
#[derive(Clone, Copy)]
struct Cut {
    by: usize,
    least: usize,
    /// Whether they are those before the last item, or those after the first.
    is_late: bool,
}

impl Cut {
    fn range(self, length: usize) -> Option<Range<usize>> {
        let start = if self.is_late { length.checked_sub(self.by + 1)? } else { 1 };
        (length >= self.least.max(self.by + 2)).then_some(start..start + self.by)
    }

    fn shorten<T>(self, items: &mut Vec<T>, run: Range<usize>) {
        if let Some(range) = self.range(run.len()) {
            items.drain(run.start + range.start..run.start + range.end);
        }
    }

    fn apply(self, node: &mut Node) {
        let spine = Spine::of(node);
        if let Some(turns) = self.range(spine.turns()) {
            let [start, end] = [turns.start, turns.end].map(|turn| turn * spine.period);
            let below = descend(node, &spine.path[..end]).clone();
            *descend(node, &spine.path[..start]) = below;
            return self.apply(descend(node, &spine.path[..spine.path.len() - (end - start)]));
        }
        runs(node).into_iter().rev().for_each(|run| self.shorten(&mut node.children, run));
        match &mut node.kind {
            Kind::Lambda(signature) => {
                let all = 0..signature.parameters.len();
                self.shorten(&mut signature.parameters, all);
            }
            Kind::Module(_, names) | Kind::Import(names) => self.shorten(names, 0..names.len()),
            _ => {}
        }
        node.children.iter_mut().for_each(|child| self.apply(child));
    }
}

/// Each name that is defined, in the order of the text, with the kind of its definition.
fn definitions(node: &Node, found: &mut Vec<(Discriminant<Kind>, Symbol)>) {
    let kind = discriminant(&node.kind);
    match &node.kind {
        Kind::Lambda(signature) => {
            found.extend(signature.parameters.iter().map(|p| (kind, p.name)))
        }
        Kind::BindIn(bound) => found.push((kind, bound.name)),
        _ => found.extend(super::defined_name(node).map(|name| (kind, name))),
    }
    node.children.iter().for_each(|child| definitions(child, found));
}

/// Lets the last definition of the same kind before it stand in for each one that is gone.
pub fn mend(program: &mut Node, original: &Node) {
    let [before, after] = [original, program].map(|tree| {
        let mut found = Vec::new();
        definitions(tree, &mut found);
        found
    });
    let (kept, mut last) = (FxHashSet::from_iter(after), FxHashMap::default());
    let mut stand_ins = FxHashMap::default();
    for (kind, name) in before {
        if kept.contains(&(kind, name)) {
            last.insert(kind, name);
        } else {
            stand_ins.extend(last.get(&kind).map(|other| (name, *other)));
        }
    }
    each_node(program, &mut |node| {
        if let Kind::Variable(name) | Kind::Member(name) = &mut node.kind {
            *name = stand_ins.get(name).copied().unwrap_or(*name);
        }
    });
}

/// Lowers each count that is at least `least`.
fn lower(program: &mut Node, by: usize, least: usize) {
    each_node(program, &mut |node| {
        if let Some(count) = count_in(node).filter(|count| *count >= least.max(by)) {
            node.kind = Kind::Integer((count - by).into());
        }
    });
}

fn highest_count(node: &Node) -> usize {
    node.children.iter().map(highest_count).fold(count_in(node).unwrap_or(0), usize::max)
}

impl Shrinker<'_, '_> {
    /// Finds the least size that the failure needs, by halving the amount that is cut.
    pub(super) fn scale_down(&mut self) {
        let original = self.program;
        let (length, count) = (longest(original), highest_count(original));
        // Every amount is offered, so that a sweep goes on from the one that has just held.
        for by in (0..=8).rev().map(|power| 1 << power) {
            for is_late in [false, true] {
                let cut = Cut { by, least: (length * 3 / 4).max(4), is_late };
                self.offer_if(cut.range(length).is_some(), |program| {
                    cut.apply(program);
                    mend(program, original);
                    lower(program, by, if is_late { length - 2 } else { by + 1 });
                });
            }
            self.offer_if(count >= by, |program| lower(program, by, count - count / 4));
        }
    }

    /// Halves one long run or spine, and leaves the others.
    pub(super) fn halve(&mut self, node: &Node) {
        let original = self.program;
        for run in runs(node).into_iter().filter(|run| run.len() >= LONG) {
            let middle = run.start + run.len() / 2;
            for half in [run.start + 1..middle, middle..run.end - 1] {
                self.offer_and_then(
                    |node| drop(node.children.drain(half)),
                    |program| mend(program, original),
                );
            }
        }
        let spine = Spine::of(node);
        if spine.turns() >= LONG {
            for turns in [spine.turns(), spine.turns() / 2] {
                let path = &spine.path[..turns * spine.period];
                self.offer(|node| *node = descend(node, path).clone());
            }
        }
    }

    /// Drops a parameter, and its argument from each call that has as many.
    pub(super) fn drop_parameter(&mut self, node: &Node) {
        let Kind::Lambda(signature) = &node.kind else { return };
        let arity = signature.parameters.len();
        for index in (0..arity).filter(|_| arity < LONG) {
            self.offer_and_then(
                |_| {},
                |program| {
                    each_node(program, &mut |node| match &mut node.kind {
                        Kind::Call if node.children.len() == arity + 1 => {
                            node.children.remove(index + 1);
                        }
                        Kind::Lambda(other) if other.parameters.len() == arity => {
                            other.parameters.remove(index);
                        }
                        _ => {}
                    });
                },
            );
        }
    }
}
