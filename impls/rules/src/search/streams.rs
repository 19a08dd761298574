//! Lazy streams of answers, in the order that the file's dialect prescribes.

use super::Search;
use super::unify::State;
use crate::deep;
use crate::file::Dialect;
use crate::rule_set::{Premise, Rule};
use crate::store::{Halt, Id, Searched};
use std::collections::VecDeque;
use std::mem::{swap, take};
use std::ops::Range;

/// A state, and the derivations of the premises that led to it.
#[derive(Clone, Copy, Default)]
pub struct Answer {
    state: State,
    /// The link of the last premise.
    proved: Option<u32>,
    /// Whether an abrupt result has ended the rule, so that its other premises do not count.
    has_exited: bool,
}

impl Answer {
    pub(super) fn in_state(state: State) -> Self {
        Self { state, ..Self::default() }
    }
}

/// One use of a rule that is no alternative of the syntax.
#[derive(Clone, Copy)]
pub struct Link {
    rule: u32,
    conclusion: Id,
    last_premise: Option<u32>,
    previous_sibling: Option<u32>,
}

#[derive(Default)]
pub enum Stream<'a> {
    #[default]
    Done,
    /// The same answer, so many times.
    Repeat(Answer, u32),
    Lazy(Box<Lazy<'a>>),
}

pub enum Lazy<'a> {
    Goal(Goal<'a>),
    /// The answers of a rule's premise, under each state of a stream.
    Premise(Stream<'a>, Site<'a>),
    /// Two streams that take turns, the first one first.
    Turns(Stream<'a>, Stream<'a>),
    Cut(Stream<'a>),
}

pub struct Goal<'a> {
    term: Id,
    from: Answer,
    untried: Range<usize>,
    has_answered: bool,
    /// The rules that have answered, and may again.
    waiting: VecDeque<(&'a Rule, Stream<'a>)>,
}

#[derive(Clone, Copy)]
pub struct Site<'a> {
    rule: &'a Rule,
    premise: Premise,
    frame: usize,
}

impl Drop for Lazy<'_> {
    fn drop(&mut self) {
        match self {
            Self::Goal(goal) => deep(|| goal.waiting.clear()),
            Self::Premise(input, _) | Self::Cut(input) => deep(|| drop(take(input))),
            Self::Turns(first, second) => deep(|| drop((take(first), take(second)))),
        }
    }
}

impl<'a> Stream<'a> {
    fn lazy(lazy: Lazy<'a>) -> Self {
        Self::Lazy(Box::new(lazy))
    }

    fn is_done(&self) -> bool {
        matches!(self, Self::Done)
    }
}

impl<'a> Search<'a> {
    /// The answers of a resolved goal, in the state of `from`.
    pub fn solve(&mut self, term: Id, from: Answer) -> Searched<Stream<'a>> {
        let untried = self.candidates_for(term);
        self.work(1 + untried.len())?;
        Ok(Stream::lazy(Lazy::Goal(Goal {
            term,
            from,
            untried,
            has_answered: false,
            waiting: VecDeque::new(),
        })))
    }

    /// The next answer, whose state becomes the present one.
    pub fn next_answer(&mut self, stream: &mut Stream<'a>) -> Searched<Option<Answer>> {
        let answer = self.pull(stream, 0, &mut false)?;
        answer.map(|answer| self.switch_to(answer.state).map(|()| answer)).transpose()
    }

    /// Sets `is_cut` on passing a cut of the rule that the stream belongs to.
    fn pull(
        &mut self,
        stream: &mut Stream<'a>,
        depth: u32,
        is_cut: &mut bool,
    ) -> Searched<Option<Answer>> {
        loop {
            self.work(1)?;
            let lazy = match stream {
                Stream::Done => return Ok(None),
                Stream::Repeat(answer, times) => {
                    let answer = *answer;
                    *stream = repeat(answer, *times - 1);
                    return Ok(Some(answer));
                }
                Stream::Lazy(lazy) => &mut **lazy,
            };
            *stream = match lazy {
                Lazy::Goal(goal) => {
                    let answer = deep(|| self.pull_goal(goal, depth + 1))?;
                    if goal.untried.is_empty() && goal.waiting.is_empty() {
                        *stream = Stream::Done;
                    }
                    return Ok(answer);
                }
                Lazy::Cut(input) => {
                    let first = deep(|| self.pull(input, depth, is_cut))?;
                    *is_cut |= first.is_some();
                    first.map_or(Stream::Done, |answer| repeat(answer, 1))
                }
                Lazy::Premise(input, site) => match deep(|| self.pull(input, depth, is_cut))? {
                    None => Stream::Done,
                    Some(from) if input.is_done() => self.premise(*site, from)?,
                    Some(from) => {
                        Stream::lazy(Lazy::Turns(self.premise(*site, from)?, take(stream)))
                    }
                },
                Lazy::Turns(first, second) => match deep(|| self.pull(first, depth, is_cut))? {
                    None => take(second),
                    answer => {
                        if first.is_done() {
                            *stream = take(second);
                        } else if self.set.dialect == Dialect::Markdown {
                            swap(first, second);
                        }
                        return Ok(answer);
                    }
                },
            };
        }
    }

    fn pull_goal(&mut self, goal: &mut Goal<'a>, depth: u32) -> Searched<Option<Answer>> {
        if depth > self.max_depth {
            return Err(Halt::Depth);
        }
        let is_depth_first = self.set.dialect != Dialect::Markdown;
        loop {
            let mut is_cut = false;
            let untried =
                if is_depth_first && !goal.waiting.is_empty() { None } else { goal.untried.next() };
            let (rule, mut stream) = match untried {
                Some(at) => {
                    let rule = &self.set.rules[self.candidates[at] as usize];
                    if rule.is_otherwise && goal.has_answered {
                        continue;
                    }
                    (rule, self.apply(rule, goal, &mut is_cut)?)
                }
                None if let Some(waiting) = goal.waiting.pop_front() => waiting,
                None => return Ok(None),
            };
            let answer = self.pull(&mut stream, depth, &mut is_cut)?;
            if is_cut {
                // A cut is passed in its rule's first turn or never, so no later rule has begun.
                goal.untried = 0..0;
            }
            let Some(Answer { state, proved: last_premise, has_exited }) = answer else { continue };
            goal.has_answered = true;
            if has_exited {
                goal.untried = 0..0;
            }
            if !stream.is_done() {
                goal.waiting.push_back((rule, stream));
            }
            let previous_sibling = goal.from.proved;
            let link = (!rule.is_syntax).then(|| {
                self.links.push(Link {
                    rule: rule.number,
                    conclusion: goal.term,
                    last_premise,
                    previous_sibling,
                });
                self.links.len() as u32 - 1
            });
            return Ok(Some(Answer {
                proved: link.or(previous_sibling),
                ..Answer::in_state(state)
            }));
        }
    }

    /// The answers of one rule for a goal.
    fn apply(
        &mut self,
        rule: &'a Rule,
        goal: &Goal<'a>,
        is_cut: &mut bool,
    ) -> Searched<Stream<'a>> {
        self.switch_to(goal.from.state)?;
        let Some(frame) = self.enter(rule, goal.term)? else { return Ok(Stream::Done) };
        if self.is_hopeless(rule, frame)? {
            return Ok(Stream::Done);
        }
        let mut stream = repeat(Answer::in_state(self.bindings.present), 1);
        self.work(rule.premises.len())?;
        for &premise in &rule.premises {
            let site = Site { rule, premise, frame };
            stream = match (premise, stream) {
                (_, Stream::Done) => return Ok(Stream::Done),
                (Premise::Member(..) | Premise::Check(..), input)
                    if !self.checks_syntax && !rule.is_syntax =>
                {
                    input
                }
                (Premise::Cut, Stream::Repeat(answer, _)) => {
                    *is_cut = true;
                    repeat(answer, 1)
                }
                (Premise::Cut, input) => Stream::lazy(Lazy::Cut(input)),
                (_, Stream::Repeat(from, 1)) => self.premise(site, from)?,
                (Premise::Member(..), Stream::Repeat(from, times)) => {
                    match self.premise(site, from)? {
                        Stream::Repeat(_, ways) => repeat(from, times.saturating_mul(ways)),
                        Stream::Done => Stream::Done,
                        Stream::Lazy(_) => Stream::lazy(Lazy::Premise(repeat(from, times), site)),
                    }
                }
                (_, input) => Stream::lazy(Lazy::Premise(input, site)),
            };
        }
        Ok(stream)
    }

    /// Whether a hidden premise is already known to fail. Finding that out only after the written
    /// ones takes exponential time where, say, `$v $t` also matches `ref $t`.
    fn is_hopeless(&mut self, rule: &Rule, frame: usize) -> Searched<bool> {
        for premise in &rule.premises {
            match *premise {
                // Passing a cut has an effect even if the rule then fails.
                Premise::Cut => break,
                Premise::Member(slot, sort) if self.checks_syntax => {
                    if let Some(term) = self.frames[frame + slot as usize]
                        && self.known_memberships(term, sort)? == Some(0)
                    {
                        return Ok(true);
                    }
                }
                _ => {}
            }
        }
        Ok(false)
    }

    fn premise(
        &mut self,
        Site { rule, premise, frame }: Site<'a>,
        from: Answer,
    ) -> Searched<Stream<'a>> {
        if from.has_exited {
            return Ok(repeat(from, 1));
        }
        self.switch_to(from.state)?;
        let goal = match premise {
            Premise::Goal(pattern) => self.instantiate(rule, pattern, frame)?,
            Premise::Member(slot, sort) => {
                let term = self.slot(rule, slot, frame)?;
                match self.known_memberships(term, sort)? {
                    Some(ways) if self.counts_parses => return Ok(repeat(from, ways)),
                    Some(ways) => {
                        self.has_merged_parses |= ways > 1;
                        return Ok(repeat(from, ways.min(1)));
                    }
                    None => self.arena.seq(&[term, self.set.member, sort]),
                }
            }
            Premise::Cut => unreachable!("a cut has a stream of its own"),
            Premise::Exit(term, sort, pairs) => {
                let term = self.instantiate(rule, term, frame)?;
                let has_exited =
                    self.arena.is_ground(term) && self.set.grammar.has(self.arena, sort, term);
                let mut holds = true;
                for pair in pairs.into_iter().filter(|_| has_exited) {
                    let items = self.arena.items(pair);
                    holds = holds && self.equate(rule, [items[0], items[1]], frame)?;
                }
                return Ok(repeat(
                    Answer { state: self.bindings.present, has_exited, ..from },
                    holds.into(),
                ));
            }
            _ => {
                let holds = self.condition(rule, premise, frame)?;
                return Ok(repeat(Answer { state: self.bindings.present, ..from }, holds.into()));
            }
        };
        self.solve(goal, from)
    }

    /// An answer's uses of rules in preorder: each rule, its depth and its conclusion.
    pub fn inferences(&self, answer: Answer) -> Vec<(u32, u32, Id)> {
        let (mut found, mut pending) = (Vec::new(), Vec::from_iter(answer.proved.zip(Some(0))));
        while let Some((at, depth)) = pending.pop() {
            let link = self.links[at as usize];
            found.push((link.rule, depth, link.conclusion));
            let before = |at: &u32| self.links[*at as usize].previous_sibling;
            pending
                .extend(std::iter::successors(link.last_premise, before).map(|at| (at, depth + 1)));
        }
        found
    }
}

fn repeat<'a>(answer: Answer, times: u32) -> Stream<'a> {
    if times == 0 { Stream::Done } else { Stream::Repeat(answer, times) }
}
