//! Runs compiled rules, for all the answers of a goal at once.

use super::code::{Call, Clause, Mode, Modes, Op, Pattern, Procedure, Program};
use super::plan::items_of;
use crate::deep;
use crate::rule_set::RuleSet;
use crate::store::{Arena, Bounds, Halt, Id, Items, Node, Searched};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

/// The most given items of a goal whose answers are kept.
const TABLED_ITEMS: usize = 6;
/// Clearing a table costs as much as it has room, so a large one is dropped instead.
const ROOMY_TABLE: usize = 2_048;
const LEVELS_PER_STACK_CHECK: u32 = 8;
/// With so few ops left, the answers of their calls cannot use up the stack between two checks.
const SHORT_CLAUSE: usize = 12;
const NO_LINK: u32 = u32::MAX;

/// A derivation, until the tables are cleared.
#[derive(Clone, Copy)]
pub struct Proof(u32);

#[derive(Clone, Copy)]
struct Inference {
    rule: u32,
    /// The goal's first given item.
    subject: Id,
    last_premise: u32,
    /// The inference that has relayed this one's answer, and is concluded from it.
    outer: u32,
}

/// Where a goal's answers lie.
#[derive(Clone, Copy)]
struct Answers {
    start: u32,
    end: u32,
    has_merged_parses: bool,
}

/// All that the engine has found.
#[derive(Default)]
pub struct Tables {
    known: FxHashMap<(u32, [Id; TABLED_ITEMS]), Answers>,
    /// Each answer is its wanted items, and then its inference.
    answers: Vec<u32>,
    inferences: Vec<Inference>,
    /// Each premise's inference, and the link of the premise before it.
    links: Vec<(u32, u32)>,
    /// The answers of the goals that are not done yet.
    pending: Vec<u32>,
    slots: Vec<Id>,
    /// Whether the last goal met a term that belongs to a sort in several ways.
    pub has_merged_parses: bool,
    pub work_left: u64,
}

/// What else is tried after a clause.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Then {
    Everything,
    NoLaterRule,
    Nothing,
}

/// One use of a clause.
#[derive(Clone, Copy)]
struct Frame {
    rule: u32,
    subject: Id,
    first_slot: usize,
    depth: u32,
    outer: u32,
}

struct Runner<'a> {
    set: &'a RuleSet,
    procedures: &'a [Procedure],
    arena: &'a mut Arena,
    tables: &'a mut Tables,
    max_depth: u32,
    free_slot: usize,
}

impl Tables {
    pub fn clear(&mut self) {
        if self.known.capacity() > ROOMY_TABLE.max(4 * self.known.len()) {
            self.known = FxHashMap::default();
        }
        self.known.clear();
        self.answers.clear();
        self.inferences.clear();
        self.links.clear();
    }

    /// Visits a derivation's first `most` inferences in preorder: each rule, its depth and its subject.
    pub fn walk(&self, Proof(root): Proof, most: usize, mut visit: impl FnMut(u32, u32, Id)) {
        let mut pending = SmallVec::<[_; 32]>::from_slice(&[(root, 0)]);
        for _ in 0..most {
            let Some((at, mut depth)) = pending.pop() else { return };
            let Inference { rule, subject, mut last_premise, outer } = self.inferences[at as usize];
            let relay = |at: u32| self.inferences.get(at as usize);
            let relays: SmallVec<[_; 16]> =
                std::iter::successors(relay(outer), |inner| relay(inner.outer)).collect();
            for relay in relays.into_iter().rev() {
                visit(relay.rule, depth, relay.subject);
                depth += 1;
            }
            visit(rule, depth, subject);
            while let Some(&(premise, previous)) = self.links.get(last_premise as usize) {
                pending.push((premise, depth + 1));
                last_premise = previous;
            }
        }
    }
}

impl Program {
    /// The procedure for a goal, none of whose variables is bound.
    pub fn procedure_for(&mut self, set: &RuleSet, arena: &Arena, goal: Id) -> (usize, Modes) {
        let items = items_of(arena, &goal);
        let open: Items = items.iter().copied().filter(|item| !arena.is_ground(*item)).collect();
        let is_alone = |variable: Id| {
            open.len() == 1
                || open
                    .iter()
                    .flat_map(|item| arena.parts(*item))
                    .filter(|part| *part == variable)
                    .count()
                    == 1
        };
        let mode = |item: &Id| match arena.node(*item) {
            _ if (*item as usize) < set.arena.nodes.len() && arena.as_word(*item).is_some() => {
                Mode::Fixed(*item)
            }
            _ if arena.is_ground(*item) => Mode::Given,
            Node::Var { .. } if is_alone(*item) => Mode::Wanted,
            _ => Mode::Partial,
        };
        let modes = items.iter().map(mode).collect();
        (self.procedure(set, &modes), modes)
    }

    /// Each instance of `goal` that holds, once for each derivation, up to `most`.
    pub fn solve(
        &self,
        (set, arena, tables): (&RuleSet, &mut Arena, &mut Tables),
        (procedure, modes): &(usize, Modes),
        goal: Id,
        bounds: Bounds,
        most: usize,
    ) -> Searched<Vec<(Id, Proof)>> {
        let mut items = Items::from_slice(items_of(arena, &goal));
        let given: Items = items
            .iter()
            .zip(modes)
            .filter(|(_, mode)| **mode == Mode::Given)
            .map(|(i, _)| *i)
            .collect();
        (tables.work_left, tables.has_merged_parses) = (bounds.work, false);
        tables.pending.clear();
        let procedures = &self.procedures;
        let mut runner =
            Runner { set, procedures, arena, tables, max_depth: bounds.depth, free_slot: 0 };
        let Answers { start, end, .. } = runner.call(*procedure, &given, 0)?;
        let mut found = Vec::new();
        let width = procedures[*procedure].width;
        for answer in tables.answers[start as usize..end as usize].chunks_exact(width + 1) {
            let wanted = items
                .iter_mut()
                .zip(modes)
                .filter(|(_, mode)| matches!(mode, Mode::Wanted | Mode::Partial));
            wanted.zip(answer).for_each(|((item, _), value)| *item = *value);
            let instance = if let [only] = items[..] { only } else { arena.seq(&items) };
            if found.len() < most && is_instance(arena, goal, instance, &mut SmallVec::new()) {
                found.push((instance, Proof(answer[width])));
            }
        }
        Ok(found)
    }
}

fn is_instance(arena: &Arena, open: Id, ground: Id, bound: &mut SmallVec<[(Id, Id); 4]>) -> bool {
    if arena.is_ground(open) {
        return open == ground;
    } else if let Node::Var { .. } = arena.node(open) {
        bound.push((open, ground));
        return bound.iter().all(|(variable, value)| *variable != open || *value == ground);
    }
    let (open, ground) = (arena.items(open), arena.items(ground));
    open.len() == ground.len()
        && open.iter().zip(ground).all(|(a, b)| deep(|| is_instance(arena, *a, *b, bound)))
}

#[inline(always)]
fn fits(arena: &Arena, slots: &mut [Id], pattern: &Pattern, term: Id) -> bool {
    match pattern {
        Pattern::Constant(constant) => *constant == term,
        Pattern::Bind(slot) => {
            slots[*slot as usize] = term;
            true
        }
        Pattern::Slot(slot) => slots[*slot as usize] == term,
        Pattern::Seq(patterns) => {
            let items = arena.items(term);
            items.len() == patterns.len() && all_fit(arena, slots, patterns, items)
        }
    }
}

fn all_fit(arena: &Arena, slots: &mut [Id], patterns: &[Pattern], terms: &[Id]) -> bool {
    for (pattern, term) in patterns.iter().zip(terms) {
        if !fits(arena, slots, pattern, *term) {
            return false;
        }
    }
    true
}

#[inline(always)]
fn build(arena: &mut Arena, slots: &[Id], pattern: &Pattern) -> Id {
    match pattern {
        Pattern::Constant(constant) => *constant,
        Pattern::Slot(slot) | Pattern::Bind(slot) => slots[*slot as usize],
        Pattern::Seq(patterns) => build_seq(arena, slots, patterns),
    }
}

fn build_seq(arena: &mut Arena, slots: &[Id], patterns: &[Pattern]) -> Id {
    let items = build_all(arena, slots, patterns);
    arena.seq(&items)
}

#[inline(always)]
fn build_all(arena: &mut Arena, slots: &[Id], patterns: &[Pattern]) -> Items {
    let mut items = Items::new();
    for pattern in patterns {
        items.push(build(arena, slots, pattern));
    }
    items
}

impl Runner<'_> {
    #[inline]
    fn work(&mut self, units: usize) -> Searched<()> {
        self.tables.work_left =
            self.tables.work_left.checked_sub(units as u64).ok_or(Halt::Work)?;
        Ok(())
    }

    fn call(&mut self, number: usize, given: &[Id], depth: u32) -> Searched<Answers> {
        let procedure = &self.procedures[number];
        let key = (procedure.is_tabled && given.len() <= TABLED_ITEMS).then(|| {
            (number as u32, std::array::from_fn(|at| given.get(at).copied().unwrap_or(0)))
        });
        if let Some(answers) = key.and_then(|key| self.tables.known.get(&key)).copied() {
            self.tables.has_merged_parses |= answers.has_merged_parses;
            return Ok(answers);
        }
        let had_merged_parses = std::mem::take(&mut self.tables.has_merged_parses);
        let first_answer = self.tables.pending.len();
        self.try_clauses(procedure, given, depth, NO_LINK)?;
        let Tables { known, answers, pending, has_merged_parses, .. } = self.tables;
        let start = answers.len() as u32;
        answers.extend(pending[first_answer..].iter().copied());
        pending.truncate(first_answer);
        let found =
            Answers { start, end: answers.len() as u32, has_merged_parses: *has_merged_parses };
        *has_merged_parses |= had_merged_parses;
        if let Some(key) = key {
            known.insert(key, found);
        }
        Ok(found)
    }

    /// Adds a goal's answers to the pending ones.
    #[inline]
    fn try_clauses(
        &mut self,
        procedure: &Procedure,
        given: &[Id],
        depth: u32,
        outer: u32,
    ) -> Searched<()> {
        if depth >= self.max_depth {
            return Err(Halt::Depth);
        }
        let (first_answer, first_slot) = (self.tables.pending.len(), self.free_slot);
        self.free_slot += procedure.slots;
        if self.tables.slots.len() < self.free_slot {
            self.tables.slots.resize(2 * self.free_slot, 0);
        }
        let bits = procedure.key.map_or(0, |(at, inner)| {
            let key =
                inner.map_or(Some(&given[at]), |inner| self.arena.items(given[at]).get(inner));
            key.map_or(0, |key| self.arena.signature(*key))
        });
        for Clause { rule, is_otherwise, head, ops, .. } in
            procedure.clauses.iter().filter(|clause| clause.signature & !bits == 0)
        {
            self.work(1 + ops.len())?;
            let slots = &mut self.tables.slots[first_slot..];
            if *is_otherwise && self.tables.pending.len() > first_answer
                || !all_fit(self.arena, slots, head, given)
            {
                continue;
            }
            let frame = Frame {
                rule: *rule,
                subject: given.first().copied().unwrap_or(0),
                first_slot,
                depth,
                outer,
            };
            if self.run(ops, frame, NO_LINK)? != Then::Everything {
                break;
            }
        }
        self.free_slot = first_slot;
        Ok(())
    }

    /// Notes a use of a clause, and gives its number.
    fn infer(&mut self, Frame { rule, subject, outer, .. }: Frame, last_premise: u32) -> u32 {
        self.tables.inferences.push(Inference { rule, subject, last_premise, outer });
        self.tables.inferences.len() as u32 - 1
    }

    fn run(&mut self, mut ops: &[Op], frame: Frame, mut link: u32) -> Searched<Then> {
        let mut then = Then::Everything;
        while let Some((op, later)) = ops.split_first() {
            let (arena, slots) = (&mut *self.arena, &mut self.tables.slots[frame.first_slot..]);
            ops = later;
            let holds = match op {
                Op::Match(known, pattern) | Op::Mismatch(known, pattern) => {
                    let term = build(arena, slots, known);
                    fits(arena, slots, pattern, term) == matches!(op, Op::Match(..))
                }
                Op::Check(known, sort) => {
                    let term = build(arena, slots, known);
                    let parses = self.set.grammar.parses(arena, *sort, term);
                    self.tables.has_merged_parses |= parses > 1;
                    parses > 0
                }
                Op::Compute(primitive, given, pattern) => {
                    let given = build_all(arena, slots, given);
                    self.work(primitive.cost(self.arena, &given))?;
                    let result = primitive.apply(&self.set.grammar, self.arena, &given)?;
                    let slots = &mut self.tables.slots[frame.first_slot..];
                    result.is_some_and(|result| fits(self.arena, slots, pattern, result))
                }
                Op::Call(call) => {
                    let given = build_all(arena, slots, &call.given);
                    let mut called = || self.call(call.procedure, &given, frame.depth + 1);
                    let answers = if frame.depth.is_multiple_of(LEVELS_PER_STACK_CHECK) {
                        deep(called)
                    } else {
                        called()
                    }?;
                    if answers.end - answers.start > call.wanted.len() as u32 + 1 {
                        return Ok(then.max(self.run_each(call, answers, later, frame, link)?));
                    }
                    answers.start < answers.end && self.take(call, answers.start, frame, &mut link)
                }
                Op::Relay(call) => {
                    let (given, procedures) =
                        (build_all(arena, slots, &call.given), self.procedures);
                    let outer = self.infer(frame, link);
                    deep(|| {
                        self.try_clauses(
                            &procedures[call.procedure],
                            &given,
                            frame.depth + 1,
                            outer,
                        )
                    })?;
                    true
                }
                Op::Cut => {
                    then = Then::Nothing;
                    true
                }
                Op::Exit { term, sort, then: instead } => {
                    let term = build(arena, slots, term);
                    if self.set.grammar.has(arena, *sort, term) {
                        (ops, then) = (instead, then.max(Then::NoLaterRule));
                    }
                    true
                }
                Op::Answer(wanted) => {
                    for item in wanted {
                        self.tables.pending.push(build(arena, slots, item));
                    }
                    let inference = self.infer(frame, link);
                    self.tables.pending.push(inference);
                    true
                }
                Op::NeedsSearch => return Err(Halt::NeedsSearch),
            };
            if !holds {
                break;
            }
        }
        Ok(then)
    }

    /// Runs the rest of a clause for each answer of a call.
    fn run_each(
        &mut self,
        call: &Call,
        answers: Answers,
        later: &[Op],
        frame: Frame,
        link: u32,
    ) -> Searched<Then> {
        let width = call.wanted.len();
        let all = self.tables.answers[answers.start as usize..answers.end as usize]
            .chunks_exact(width + 1);
        if call.must_be_unique
            && all.clone().zip(all.skip(1)).any(|(a, b)| a[..width] != b[..width])
        {
            return Err(Halt::NeedsSearch);
        }
        let mut then = Then::Everything;
        for start in (answers.start..answers.end).step_by(width + 1) {
            let mut link = link;
            self.work(1 + later.len())?;
            if then != Then::Nothing && self.take(call, start, frame, &mut link) {
                let mut rest = || self.run(later, frame, link);
                then = then.max(if later.len() > SHORT_CLAUSE { deep(rest) } else { rest() }?);
            }
        }
        Ok(then)
    }

    /// Matches the answer at `start` against what a call wants, and links its inference in.
    #[inline]
    fn take(&mut self, call: &Call, start: u32, frame: Frame, link: &mut u32) -> bool {
        let Tables { answers, slots, links, .. } = self.tables;
        let (answer, slots) = (&answers[start as usize..], &mut slots[frame.first_slot..]);
        let is_fit = all_fit(self.arena, slots, &call.wanted, answer);
        if is_fit {
            links.push((answer[call.wanted.len()], *link));
            *link = links.len() as u32 - 1;
        }
        is_fit
    }
}
