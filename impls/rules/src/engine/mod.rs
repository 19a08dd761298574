//! Derives goals: with the compiled rules where they serve, and otherwise by the search.

mod answers;
mod draw;
mod evaluate;
mod queries;
mod unfold;

pub use answers::{Answers, End, Inference, Run, Solution};
pub use unfold::Applied;

use crate::compiled::{Program, Proof, Tables};
use crate::lower::share_a_form;
use crate::rule_file::RuleFile;
use crate::search::{Answer, Search, Stream};
use crate::store::{Arena, Bounds, Halt, Id, Items, Searched};

/// An arena with this many new nodes is started afresh, so that it stays in the processor's cache.
const STALE_NODES: usize = 8_000;

/// Works on one file, and remembers what it has learnt about ground terms.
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
    /// Whether the compiled rules are tried before the search. Solutions then come in any order.
    pub is_compiled: bool,
    /// Whether an ambiguous grammar multiplies solutions.
    pub(crate) counts_parses: bool,
    /// The units of work done since the last [`tidy`](Self::tidy).
    pub(crate) spent: u64,
    pub(crate) arena: Arena,
    program: Program,
    tables: Tables,
}

/// An instance of a goal that holds, until the engine is tidied.
pub(crate) struct Derived {
    pub judgement: Id,
    evidence: Evidence,
}

enum Evidence {
    Compiled(Proof),
    /// Each rule in preorder, with its depth and its conclusion.
    Searched(Vec<(u32, u32, Id)>),
}

#[derive(Default)]
pub(crate) struct Derivations {
    pub found: Vec<Derived>,
    /// What stopped the search before it had all that was wanted.
    pub halt: Option<Halt>,
    /// Whether counting parses might have given more.
    pub has_merged_parses: bool,
}

impl Derivations {
    pub fn complete(self) -> Searched<Vec<Derived>> {
        self.halt.map_or(Ok(self.found), Err)
    }
}

impl Engine {
    /// An engine that searches, checks syntax, and keeps only the rule names of derivations.
    pub fn new(file: RuleFile, bounds: Bounds) -> Self {
        Self {
            arena: file.set.arena.clone(),
            file,
            bounds,
            checks_syntax: true,
            keeps_conclusions: false,
            is_compiled: false,
            counts_parses: true,
            spent: 0,
            program: Program::default(),
            tables: Tables::default(),
        }
    }

    /// Forgets all terms and derivations, so that what comes next does not depend on them.
    pub(crate) fn tidy(&mut self) {
        let first = &self.file.set.arena;
        if self.arena.nodes.len() > first.nodes.len() + STALE_NODES {
            self.arena.reset_to(first);
        }
        self.tables.clear();
        self.spent = 0;
    }

    /// Lets `act` use a search, and leaves no variable bound.
    pub(crate) fn search<T>(
        &mut self,
        bounds: Bounds,
        act: impl FnOnce(&mut Search<'_>) -> T,
    ) -> T {
        let mut search = Search::new(&self.file.set, &mut self.arena, bounds);
        (search.checks_syntax, search.counts_parses) = (self.checks_syntax, self.counts_parses);
        let result = act(&mut search);
        self.spent += bounds.work - search.finish();
        result
    }

    /// The first `wanted` derivations of a goal.
    pub(crate) fn derive(&mut self, goal: Id, wanted: usize) -> Derivations {
        if let Some(opened) = self.with_open_result(goal) {
            let mut all = self.derive(opened, usize::MAX);
            let bounds = self.bounds;
            all.found.retain(|one| {
                self.search(bounds, |s| s.unify_terms(goal, one.judgement).unwrap_or(false))
            });
            all.found.truncate(wanted);
            return all;
        }
        self.derive_as_asked(goal, wanted, true)
    }

    /// With `waits_for_search` false, a limit that the compiled rules reach is final.
    pub(crate) fn derive_as_asked(
        &mut self,
        goal: Id,
        wanted: usize,
        waits_for_search: bool,
    ) -> Derivations {
        let set = &*self.file.set;
        if !(self.is_compiled && set.is_countable) {
            return self.derive_by_search(goal, wanted);
        }
        let procedure = self.program.procedure_for(set, &self.arena, goal);
        if self.program.procedures[procedure.0].is_endless {
            return self.derive_by_search(goal, wanted);
        }
        let memory = (set, &mut self.arena, &mut self.tables);
        let solved = self.program.solve(memory, &procedure, goal, self.bounds, wanted);
        self.spent += self.bounds.work - self.tables.work_left;
        let has_merged_parses = self.tables.has_merged_parses && !set.is_extended();
        match solved {
            Ok(_) if has_merged_parses && self.counts_parses => self.derive_by_search(goal, wanted),
            Ok(found) => {
                let derived =
                    |(judgement, proof)| Derived { judgement, evidence: Evidence::Compiled(proof) };
                Derivations {
                    found: found.into_iter().map(derived).collect(),
                    halt: None,
                    has_merged_parses,
                }
            }
            Err(Halt::NeedsSearch) => self.derive_by_search(goal, wanted),
            Err(halt) if !waits_for_search => {
                Derivations { halt: Some(halt), ..Derivations::default() }
            }
            Err(halt) => {
                let searched = self.derive_by_search(goal, wanted);
                let is_endless = matches!(halt, Halt::Depth) && searched.halt.is_none();
                self.program.procedures[procedure.0].is_endless = is_endless;
                searched
            }
        }
    }

    fn derive_by_search(&mut self, goal: Id, wanted: usize) -> Derivations {
        let keeps_conclusions = self.keeps_conclusions;
        self.search(self.bounds, |search| {
            let mut found = Vec::new();
            let mut collect = || {
                let mut stream: Stream<'_> = search.solve(goal, Answer::default())?;
                while found.len() < wanted
                    && let Some(answer) = search.next_answer(&mut stream)?
                {
                    let (judgement, mut inferences) =
                        (search.resolve(goal)?, search.inferences(answer));
                    if keeps_conclusions {
                        search.resolve_aside(
                            inferences.iter_mut().map(|(_, _, conclusion)| conclusion),
                        )?;
                    }
                    found.push(Derived { judgement, evidence: Evidence::Searched(inferences) });
                }
                Ok(())
            };
            let halt = collect().err();
            Derivations { found, halt, has_merged_parses: search.has_merged_parses }
        })
    }

    /// The goal with a new variable for its result, if an `otherwise` rule must not see that.
    fn with_open_result(&mut self, goal: Id) -> Option<Id> {
        let mut fallbacks =
            self.file.set.rules.iter().rev().take_while(|rule| rule.is_otherwise).peekable();
        fallbacks.peek()?;
        let mut items = Items::from_slice(self.arena.items(goal));
        let result = items
            .pop()
            .filter(|last| self.arena.is_ground(*last) || !self.arena.span(*last).is_empty())?;
        let outline = |term: Id| {
            let word =
                |item: &Id| self.arena.atom(*item).cloned().unwrap_or(crate::Term::meta("_"));
            crate::Term::Seq(self.arena.items(term).iter().map(word).collect())
        };
        let wanted = outline(goal);
        fallbacks.any(|rule| share_a_form(&outline(rule.conclusion), &wanted)).then(|| {
            items.push(self.arena.variable(result));
            self.arena.seq(&items)
        })
    }
}
