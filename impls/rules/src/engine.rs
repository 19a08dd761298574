//! Answers to queries.

use crate::rule_file::RuleFile;
use crate::search::{Answer, Arena, Bounds, Dice, Halt, Id, Search, Searched, Stream};
use crate::term::Term;

/// Between searches, an arena with this many new nodes is started afresh.
const STALE_NODES: usize = 100_000;
/// The most items in all the conclusions of one derivation that is shown.
const MAX_SHOWN_ITEMS: usize = 200_000;
/// The most items in all the terms of one trace.
const MAX_TRACE_ITEMS: usize = 5_000_000;
/// The work of one attempt at a random derivation, for each rule of its size and twenty more.
const ATTEMPT_WORK: u64 = 1_000;

/// Why a query has no further answer.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum End {
    /// The solutions are complete.
    Exhausted,
    /// There are more solutions than were asked for.
    More,
    /// A loop's term takes no step.
    Stuck,
    /// A loop's step has several derivations.
    Ambiguous,
    /// The search reached this limit.
    Unknown(String),
    /// The search met this cyclic binding.
    Cyclic(String),
}

impl End {
    /// One word for it.
    pub fn name(&self) -> &'static str {
        match self {
            Self::Exhausted => "exhausted",
            Self::More => "more",
            Self::Stuck => "stuck",
            Self::Ambiguous => "ambiguous",
            Self::Unknown(_) => "unknown",
            Self::Cyclic(_) => "cyclic",
        }
    }

    /// What stopped the search, if it did not get to its end.
    pub fn obstacle(&self) -> Option<&str> {
        if let Self::Unknown(what) | Self::Cyclic(what) = self { Some(what) } else { None }
    }
}

/// One use of a written rule.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Inference {
    /// The rule's name.
    pub rule: &'static str,
    /// 0 at the root.
    pub depth: u32,
    /// Kept only if [`Engine::keeps_conclusions`], and the derivation is not huge.
    pub conclusion: Option<Term>,
}

/// A judgement that holds, and why.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Solution {
    /// The query, with its metavariables filled in.
    pub judgement: Term,
    /// The derivation, in preorder.
    pub inferences: Vec<Inference>,
}

impl Solution {
    /// The rule at the root. A membership has none.
    pub fn rule(&self) -> Option<&'static str> {
        self.inferences.first().map(|inference| inference.rule)
    }

    /// The right-hand side of a step.
    pub fn result(&self) -> &Term {
        self.judgement.items().last().unwrap_or(&self.judgement)
    }
}

/// The solutions of a goal, one for each derivation.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Answers {
    /// In the dialect's order.
    pub solutions: Vec<Solution>,
    /// Why there are no others.
    pub end: End,
    /// Whether counting parses might have given more.
    pub(crate) has_merged_parses: bool,
}

/// The course of a loop.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Run {
    /// The starting term, and the result of each step.
    pub trace: Vec<Term>,
    /// The root rule of each step.
    pub rules: Vec<Option<&'static str>>,
    /// The derivations of the first step, at most two.
    pub first: Vec<Solution>,
    /// Two derivations of the step that is ambiguous.
    pub rivals: Vec<Solution>,
    /// Why it stopped.
    pub end: End,
}

/// Searches one file, and remembers what it has learnt about ground terms.
#[non_exhaustive]
pub struct Engine {
    /// The file.
    pub file: RuleFile,
    /// The bounds of each search.
    pub bounds: Bounds,
    /// Whether rules check the sorts of their metavariables.
    pub checks_syntax: bool,
    /// Whether solutions can be drawn.
    pub keeps_conclusions: bool,
    /// Whether an ambiguous grammar multiplies solutions.
    pub(crate) counts_parses: bool,
    arena: Arena,
}

impl Engine {
    /// An engine that checks syntax, and keeps only the rule names of derivations.
    pub fn new(file: RuleFile, bounds: Bounds) -> Self {
        let arena = file.set.arena.clone();
        Self {
            file,
            bounds,
            checks_syntax: true,
            keeps_conclusions: false,
            counts_parses: true,
            arena,
        }
    }

    fn begin(&mut self, goal: &Term, bounds: Bounds) -> (Search<'_>, Id) {
        let set = &*self.file.set;
        if self.arena.nodes.len() > set.arena.nodes.len() + STALE_NODES {
            self.arena.clone_from(&set.arena);
        }
        let goal = self.arena.add_goal(goal);
        let mut search = Search::new(set, &mut self.arena, bounds);
        (search.checks_syntax, search.counts_parses) = (self.checks_syntax, self.counts_parses);
        (search, goal)
    }

    /// The first `wanted` solutions. It looks for one more, to tell whether they are all.
    pub fn prove(&mut self, goal: &Term, wanted: usize) -> Answers {
        self.search(goal, wanted, true)
    }

    /// The first `wanted` solutions. With as many, it ends in [`End::More`] without looking.
    pub(crate) fn first(&mut self, goal: &Term, wanted: usize) -> Answers {
        self.search(goal, wanted, false)
    }

    fn search(&mut self, goal: &Term, wanted: usize, looks_ahead: bool) -> Answers {
        let (bounds, keeps_conclusions) = (self.bounds, self.keeps_conclusions);
        let (mut search, goal) = self.begin(goal, bounds);
        let mut solutions = Vec::new();
        let mut collect = || {
            let mut stream: Stream<'_> = search.solve(goal, Answer::default())?;
            while solutions.len() < wanted {
                let Some(answer) = search.next_answer(&mut stream)? else {
                    return Ok(End::Exhausted);
                };
                solutions.push(solution(&mut search, goal, answer, keeps_conclusions)?);
            }
            let is_last = looks_ahead && search.next_answer(&mut stream)?.is_none();
            Ok(if is_last { End::Exhausted } else { End::More })
        };
        let end = collect().unwrap_or_else(|halt: Halt| match halt {
            Halt::Cyclic(_) => End::Cyclic(halt.describe(bounds)),
            _ => End::Unknown(halt.describe(bounds)),
        });
        Answers { solutions, end, has_merged_parses: search.has_merged_parses }
    }

    /// The first `wanted` derivations of `term relation result`.
    pub fn steps(&mut self, term: &Term, relation: &str, wanted: usize) -> Answers {
        let result = Term::Meta("result".into(), u32::MAX);
        self.first(&Term::seq([term.clone(), Term::word(relation), result]), wanted)
    }

    /// Steps a term for as long as it has exactly one derivation, at most `max_steps` times.
    pub fn run(&mut self, start: &Term, relation: &str, max_steps: usize) -> Run {
        let (mut trace, mut rules, mut first) = (vec![start.clone()], Vec::new(), None);
        let (mut items, keeps_conclusions) = (0, self.keeps_conclusions);
        let (end, rivals) = loop {
            let term = &trace[rules.len()];
            let Answers { solutions, end, .. } = self.steps(term, relation, 2);
            first.get_or_insert_with(|| solutions.clone());
            let step = match (&solutions[..], end) {
                ([_, _], _) => {
                    self.keeps_conclusions = keeps_conclusions;
                    break (End::Ambiguous, self.steps(term, relation, 2).solutions);
                }
                ([], End::Exhausted) => break (End::Stuck, Vec::new()),
                ([step], End::Exhausted) => step,
                (_, end) => break (end, Vec::new()),
            };
            items += step.result().parts().count();
            if rules.len() == max_steps {
                break (
                    End::Unknown(format!("the limit of {max_steps} steps (max-steps)")),
                    Vec::new(),
                );
            } else if items > MAX_TRACE_ITEMS {
                break (
                    End::Unknown(format!("the limit of {MAX_TRACE_ITEMS} items in a trace")),
                    Vec::new(),
                );
            }
            rules.push(step.rule());
            trace.push(step.result().clone());
            self.keeps_conclusions = false;
        };
        self.keeps_conclusions = keeps_conclusions;
        Run { trace, rules, first: first.unwrap_or_default(), rivals, end }
    }

    /// One attempt at a random derivation of `goal`: a few ground instances, which probably hold.
    pub(crate) fn propose(&mut self, goal: &Term, size: i32, dice: &mut Dice<'_, '_>) -> Vec<Term> {
        let (mut search, goal) =
            self.begin(goal, Bounds { work: ATTEMPT_WORK * (20 + size.max(0) as u64), depth: 0 });
        search.derive_at_random(goal, size, dice).unwrap_or_default()
    }
}

fn solution(
    search: &mut Search<'_>,
    goal: Id,
    answer: Answer,
    is_shown: bool,
) -> Searched<Solution> {
    let judgement = search.export(goal)?;
    let mut room = if is_shown { MAX_SHOWN_ITEMS } else { 0 };
    let mut inferences = Vec::new();
    for (rule, depth, conclusion) in search.inferences(answer) {
        let conclusion = match (room > 0).then(|| search.export_aside(conclusion)) {
            Some(Err(cyclic @ Halt::Cyclic(_))) => return Err(cyclic),
            exported => exported.and_then(Result::ok),
        };
        room = conclusion.as_ref().map_or(0, |term| room.saturating_sub(term.parts().count()));
        inferences.push(Inference { rule, depth, conclusion });
    }
    Ok(Solution { judgement, inferences })
}
