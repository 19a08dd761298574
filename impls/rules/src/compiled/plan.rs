//! Compiles the rules that may conclude a goal, for the items that the goal gives.

use super::code::{Call, Clause, Mode, Modes, Op, Pattern, Procedure, Program};
use crate::deep;
use crate::file::Dialect;
use crate::grammar::SortId;
use crate::lower::DESCEND;
use crate::rule_set::{Premise, Rule, RuleSet};
use crate::store::{Arena, Id, Node};
use crate::term::marks::FUNCTION;
use rustc_hash::FxHashSet;

/// With no more clauses than this, trying each is as quick as an index.
const FEW_CLAUSES: usize = 3;
/// Compiled patterns are matched and built by plain recursion, which the stack has this much room for.
const DEEPEST_PATTERN: usize = 100;

/// The items of a judgement, which may be a single word.
pub fn items_of<'a>(arena: &'a Arena, judgement: &'a Id) -> &'a [Id] {
    Some(arena.items(*judgement))
        .filter(|items| !items.is_empty())
        .unwrap_or(std::slice::from_ref(judgement))
}

impl Program {
    /// The procedure for these modes, compiled with all that it calls.
    pub(super) fn procedure(&mut self, set: &RuleSet, modes: &Modes) -> usize {
        if let Some(number) = self.numbers.get(modes) {
            return *number;
        }
        let number = self.procedures.len();
        self.numbers.insert(modes.clone(), number);
        self.procedures.push(Procedure::default());
        self.procedures[number] = deep(|| self.compile(set, modes));
        number
    }

    fn compile(&mut self, set: &RuleSet, modes: &Modes) -> Procedure {
        let arena = &set.arena;
        let fits = |rule: &&Rule| {
            let items = items_of(arena, &rule.conclusion);
            let clashes = |(mode, item): (&Mode, &Id)| matches!(mode, Mode::Fixed(word) if word != item && !matches!(arena.node(*item), Node::Slot(_)));
            matches!(arena.node(rule.conclusion), Node::Slot(_))
                || items.len() == modes.len() && !modes.iter().zip(items).any(clashes)
        };
        let rules: Vec<_> = set.rules.iter().filter(fits).collect();
        let signature_at = |rule: &Rule, at: usize, inner: Option<usize>| {
            let item = items_of(arena, &rule.conclusion).get(at);
            let item = item
                .and_then(|item| inner.map_or(Some(item), |inner| arena.items(*item).get(inner)));
            item.map_or(0, |item| arena.signature(*item))
        };
        let given = (0..modes.len()).filter(|at| modes[*at] == Mode::Given).enumerate();
        let keys =
            given.flat_map(|(nth, at)| [Some(1), Some(0), None].map(|inner| (nth, at, inner)));
        let variety = |&(_, at, inner): &(usize, usize, Option<usize>)| {
            rules.iter().map(|rule| signature_at(rule, at, inner)).collect::<FxHashSet<_>>().len()
        };
        let key = keys.max_by_key(variety).filter(|_| rules.len() > FEW_CLAUSES);
        let clause = |rule: &&Rule| {
            let signature = key.map_or(0, |(_, at, inner)| signature_at(rule, at, inner));
            Planner::new(self, set, rule).clause(modes, signature)
        };
        let clauses: Vec<_> = rules.iter().map(clause).collect();
        let is_function = modes.iter().any(
            |mode| matches!(mode, Mode::Fixed(word) if arena.as_word(*word) == Some(FUNCTION)),
        );
        let calls = clauses
            .iter()
            .flat_map(|clause| &clause.ops)
            .any(|op| matches!(op, Op::Call(_) | Op::Relay(_)));
        Procedure {
            clauses,
            width: modes.iter().filter(|mode| matches!(mode, Mode::Wanted | Mode::Partial)).count(),
            slots: rules.iter().map(|rule| rule.slots.len()).max().unwrap_or(0),
            key: key.map(|(nth, _, inner)| (nth, inner)),
            is_tabled: calls && !is_function,
            is_endless: false,
        }
    }
}

struct Planner<'a> {
    program: &'a mut Program,
    set: &'a RuleSet,
    rule: &'a Rule,
    /// Whether each slot has its value by now.
    is_bound: Vec<bool>,
    /// Whether the caller knows more of each slot than the clause is told.
    is_partial: Vec<bool>,
    checked: Vec<(u32, SortId)>,
    wanted: Vec<Id>,
    /// How deep the pattern being compiled is so far, and the deepest of all.
    depths: (usize, usize),
    ops: Vec<Op>,
}

impl<'a> Planner<'a> {
    fn new(program: &'a mut Program, set: &'a RuleSet, rule: &'a Rule) -> Self {
        let none = vec![false; rule.slots.len()];
        let (checked, wanted, ops) = (Vec::new(), Vec::new(), Vec::new());
        Self {
            program,
            set,
            rule,
            is_bound: none.clone(),
            is_partial: none,
            checked,
            wanted,
            depths: (0, 0),
            ops,
        }
    }

    fn clause(mut self, modes: &Modes, signature: u64) -> Clause {
        let mut head = Vec::new();
        if self.head(modes, &mut head).and_then(|()| self.body(&self.rule.premises)).is_none() {
            self.ops.push(Op::NeedsSearch);
        }
        if self.depths.1 > DEEPEST_PATTERN {
            (head, self.ops) = (Vec::new(), vec![Op::NeedsSearch]);
        }
        let Rule { number, is_otherwise, .. } = *self.rule;
        Clause { rule: number, is_otherwise, signature, head: head.into(), ops: self.ops }
    }

    fn slots(&self, pattern: Id) -> impl Iterator<Item = usize> + use<'a> {
        let arena = &self.set.arena;
        let slot =
            |part| if let Node::Slot(slot) = arena.node(part) { Some(slot as usize) } else { None };
        arena.parts(pattern).filter_map(slot)
    }

    fn is_known(&self, pattern: Id) -> bool {
        self.slots(pattern).all(|slot| self.is_bound[slot])
    }

    /// Code that matches a pattern, or builds it if it is known.
    fn pattern(&mut self, pattern: Id) -> Pattern {
        match self.set.arena.node(pattern) {
            Node::Slot(slot) if std::mem::replace(&mut self.is_bound[slot as usize], true) => {
                Pattern::Slot(slot)
            }
            Node::Slot(slot) => Pattern::Bind(slot),
            _ if self.set.arena.is_ground(pattern) => Pattern::Constant(pattern),
            _ => Pattern::Seq(self.patterns(self.set.arena.items(pattern))),
        }
    }

    fn patterns(&mut self, patterns: &[Id]) -> Box<[Pattern]> {
        self.depths = (self.depths.0 + 1, self.depths.1.max(self.depths.0));
        let is_too_deep = self.depths.1 > DEEPEST_PATTERN;
        let compiled = patterns
            .iter()
            .filter(|_| !is_too_deep)
            .map(|pattern| self.pattern(*pattern))
            .collect();
        self.depths.0 -= 1;
        compiled
    }

    /// Here and below, None means that only the search can go on from this point.
    fn head(&mut self, modes: &Modes, head: &mut Vec<Pattern>) -> Option<()> {
        let (arena, rule) = (&self.set.arena, self.rule);
        let items =
            Some(items_of(arena, &rule.conclusion)).filter(|items| items.len() == modes.len())?;
        let with = |wanted: fn(&Mode) -> bool| {
            modes.iter().zip(items).filter(move |(mode, _)| wanted(mode))
        };
        head.extend(with(|mode| *mode == Mode::Given).map(|(_, item)| self.pattern(*item)));
        for (mode, item) in modes.iter().zip(items) {
            if let (Mode::Fixed(word), Node::Slot(_)) = (mode, arena.node(*item)) {
                let op = Op::Match(Pattern::Constant(*word), self.pattern(*item));
                self.ops.push(op);
            }
        }
        self.wanted = with(|mode| matches!(mode, Mode::Wanted | Mode::Partial))
            .map(|(_, item)| *item)
            .collect();
        let before_cut = rule.premises.iter().rposition(|premise| *premise == Premise::Cut);
        for (_, item) in with(|mode| *mode == Mode::Partial) {
            self.slots(*item).for_each(|slot| self.is_partial[slot] = true);
            // The search would not reach the cut if this item did not fit, unless it always does.
            if let Some(before_cut) = before_cut {
                let Node::Slot(slot) = arena.node(*item) else { return None };
                let uses =
                    |pattern: &Id| self.slots(*pattern).filter(|own| *own == slot as usize).count();
                let earlier = rule.premises[..before_cut].iter().map(|premise| match premise {
                    Premise::Goal(goal) => uses(goal),
                    _ => usize::from(self.set.is_extended()),
                });
                (earlier.sum::<usize>() + uses(&rule.conclusion) == 1).then_some(())?;
            }
        }
        Some(())
    }

    fn body(&mut self, premises: &[Premise]) -> Option<()> {
        for (at, premise) in premises.iter().enumerate() {
            self.check_early(&premises[at..])?;
            let precedes_cut = premises[at..].contains(&Premise::Cut);
            match *premise {
                Premise::Goal(goal) => self.call(goal, precedes_cut),
                Premise::Member(slot, _) => self.is_bound[slot as usize].then_some(())?,
                Premise::Cut => self.ops.push(Op::Cut),
                Premise::Check(term, sort) => match self.set.arena.node(term) {
                    _ if !self.is_known(term) => {}
                    Node::Slot(slot) => self.check(slot, sort),
                    _ => {
                        let op = Op::Check(self.pattern(term), sort);
                        self.ops.push(op);
                    }
                },
                Premise::Compute(primitive, terms) => {
                    let (result, given) = self.set.arena.items(terms).split_last()?;
                    given.iter().all(|term| self.is_known(*term)).then_some(())?;
                    let op = Op::Compute(primitive, self.patterns(given), self.pattern(*result));
                    self.ops.push(op);
                }
                Premise::Equal(a, b) => self.equate(a, b, Op::Match)?,
                Premise::Differ(a, b) => {
                    let is_bound = self.is_bound.clone();
                    self.equate(a, b, Op::Mismatch)?;
                    self.is_bound = is_bound;
                }
                Premise::Exit(term, sort, pairs) => self.exit(term, sort, pairs, precedes_cut)?,
            }
        }
        self.answer()
    }

    /// Checks the sorts of a file's hidden premises as soon as it can. Passing a cut has an effect
    /// even if the rule then fails, so they stay behind that.
    fn check_early(&mut self, later: &[Premise]) -> Option<()> {
        for premise in later.iter().take_while(|premise| **premise != Premise::Cut) {
            if let Premise::Member(slot, sort) = *premise
                && self.is_bound[slot as usize]
            {
                self.check(
                    slot,
                    self.set.sort_words.iter().position(|word| *word == sort)? as SortId,
                );
            }
        }
        Some(())
    }

    fn check(&mut self, slot: u32, sort: SortId) {
        if !self.checked.contains(&(slot, sort)) {
            self.checked.push((slot, sort));
            self.ops.push(Op::Check(Pattern::Slot(slot), sort));
        }
    }

    fn equate(&mut self, a: Id, b: Id, op: fn(Pattern, Pattern) -> Op) -> Option<()> {
        let (known, other) =
            [(b, a), (a, b)].into_iter().find(|(known, _)| self.is_known(*known))?;
        let op = op(self.pattern(known), self.pattern(other));
        self.ops.push(op);
        Some(())
    }

    fn call(&mut self, goal: Id, precedes_cut: bool) {
        let arena = &self.set.arena;
        let items = items_of(arena, &goal);
        let is_alone =
            |slot: u32| self.slots(goal).filter(|own| *own == slot as usize).count() == 1;
        let mode = |item: &Id| match arena.node(*item) {
            _ if arena.as_word(*item).is_some() => Mode::Fixed(*item),
            _ if self.is_known(*item) => Mode::Given,
            Node::Slot(slot) if is_alone(slot) && !self.is_partial[slot as usize] => Mode::Wanted,
            _ => Mode::Partial,
        };
        let modes: Modes = items.iter().map(mode).collect();
        if matches!(arena.node(goal), Node::Slot(_)) {
            return self.ops.push(Op::NeedsSearch);
        }
        let mut with = |wanted: fn(&Mode) -> bool| {
            let chosen = modes.iter().zip(items).filter(|(mode, _)| wanted(mode));
            self.patterns(&chosen.map(|(_, item)| *item).collect::<Vec<_>>())
        };
        let given = with(|mode| *mode == Mode::Given);
        let wanted = with(|mode| matches!(mode, Mode::Wanted | Mode::Partial));
        let must_be_unique = precedes_cut && self.set.dialect == Dialect::Markdown;
        let procedure = self.program.procedure(self.set, &modes);
        self.ops.push(Op::Call(Call { procedure, given, wanted, must_be_unique }));
    }

    fn exit(&mut self, term: Id, sort: SortId, pairs: [Id; 2], precedes_cut: bool) -> Option<()> {
        let term = self.pattern(term);
        let (is_bound, ops) = (self.is_bound.clone(), std::mem::take(&mut self.ops));
        self.ops.extend(precedes_cut.then_some(Op::Cut));
        let equate = |pair| {
            self.equate(self.set.arena.items(pair)[0], self.set.arena.items(pair)[1], Op::Match)
        };
        let is_planned = pairs.into_iter().try_for_each(equate).and_then(|()| self.answer());
        let then = std::mem::replace(&mut self.ops, ops);
        self.is_bound = is_bound;
        is_planned.map(|()| self.ops.push(Op::Exit { term, sort, then }))
    }

    fn answer(&mut self) -> Option<()> {
        self.wanted.iter().all(|item| self.is_known(*item)).then_some(())?;
        let first = self.set.arena.items(self.rule.conclusion).first();
        let descends = first.is_some_and(|first| self.set.arena.as_word(*first) == Some(DESCEND));
        // Each rule for descending wants just what its last premise does.
        let op = match self.ops.pop_if(|last| {
            descends && matches!(last, Op::Call(call) if call.wanted.len() == self.wanted.len())
        }) {
            Some(Op::Call(call)) => Op::Relay(call),
            _ => Op::Answer(self.patterns(&self.wanted.clone())),
        };
        self.ops.push(op);
        Some(())
    }
}
