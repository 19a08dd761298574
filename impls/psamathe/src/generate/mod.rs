//! Bytes to programs.
//!
//! The builder keeps the type environment of the program so far. Each action proposes statements
//! that suit it, and only those that the typing rules accept are kept, so programs are well typed
//! by construction. The ill-typed mode lets a proposal or two through regardless.

mod actions;
mod calls;
mod mutate;
mod numbers;
mod prune;
mod recursion;
mod shrink;
mod tables;
mod tails;
mod unguided;
mod values;
mod world;
mod wrap;

pub use shrink::shrink;
pub use wrap::wrap;

use crate::check::{Checker, Scope, Ty};
use crate::syntax::{self, Action, Call, Flow, Locator, Program, Spelling, Statement, Transformer};
use arbitrary::Unstructured;
use fastrand::Rng;
use rustc_hash::FxHashMap;
use std::rc::Rc;
use twinstep_core::{Feature, Features, Switches, Symbol};

pub const FEATURES: [Feature; 9] = [
    Feature::on("transformers", "calls of transformers, some recursive"),
    Feature::on("generics", "transformers with type parameters"),
    Feature::on("filters", "filters with quantities"),
    Feature::on("try", "try, catch and revert"),
    Feature::on("maps", "maps, and selection by key"),
    Feature::on(
        "long-tails",
        "now and then a count or a depth of up to 268, or numbers up to 2^63",
    ),
    Feature::on("spellings", "now and then comments, abbreviations or #nopreprocess"),
    Feature::off("ill-typed", "near misses: programs that break a typing rule or two"),
    Feature::off(
        "unguided",
        "arbitrary statements and edits, of which `check` alone picks the well typed",
    ),
];

/// Each action takes this many bytes of the input and no others, so a change stays local.
const GENE_BYTES: usize = 8;
const MAX_ACTIONS: usize = 14;

#[derive(Clone, Copy)]
struct Allowed {
    transformers: bool,
    generics: bool,
    filters: bool,
    tries: bool,
    maps: bool,
    long_tails: bool,
    spellings: bool,
    near_misses: bool,
    unguided: bool,
}

struct Builder<'a> {
    checker: Checker<'a>,
    allowed: Allowed,
    rng: Rng,
    /// The few types that this program is about.
    theme: Vec<Rc<Ty>>,
    transformers: Vec<Transformer>,
    /// How many transformers have been begun.
    begun: usize,
    block: Vec<Statement>,
    /// How many more typing errors may pass.
    slips: u32,
    /// How many blocks enclose this one, through calls as well.
    depth: u32,
    /// Whether a `try` will catch a revert from here.
    is_guarded: bool,
    /// The first number for a unique value, how far apart they are, and how many each type has had.
    serial: u64,
    stride: u64,
    minted: FxHashMap<Symbol, u64>,
    /// The numbers that literals and selectors favour.
    numbers: Vec<u64>,
    /// What the next literal number must be.
    next_number: Option<u64>,
    /// How many numbered names have been made.
    named: usize,
    /// What is still to be made large, and after how many actions.
    stretches: Vec<tails::Stretch>,
    actions_before_stretch: usize,
    /// The large variable, which actions favour.
    focus: Option<Symbol>,
    /// Whether a revert that ends the run would waste something large.
    is_careful: bool,
    /// Whether something is so large that actions must not multiply the work.
    is_lean: bool,
}

pub fn program(bytes: &mut Unstructured<'_>, features: &Features) -> Program {
    let [
        transformers,
        generics,
        filters,
        tries,
        maps,
        long_tails,
        spellings,
        near_misses,
        unguided,
    ] = FEATURES.map(|feature| features.has(feature.name));
    let allowed = Allowed {
        transformers,
        generics,
        filters,
        tries,
        maps,
        long_tails,
        spellings,
        near_misses,
        unguided,
    };
    let stretches = tails::draw(bytes);
    let rest = bytes.bytes(bytes.len()).unwrap_or_default();
    build(rest, allowed, if long_tails { stretches } else { Vec::new() })
}

fn build(bytes: &[u8], wanted: Allowed, mut stretches: Vec<tails::Stretch>) -> Program {
    let genes = bytes.chunks_exact(GENE_BYTES);
    let mut genes =
        genes.map(|gene| gene.iter().fold(0, |seed, byte| seed << 8 | u64::from(*byte)));
    let mut rng = Rng::with_seed(genes.next().unwrap_or(0));
    let mutates = wanted.unguided && rng.u8(..4) == 0;
    let allowed = Allowed { unguided: wanted.unguided && !mutates, ..wanted };
    let is_large = !stretches.is_empty();
    let (types, theme) = world::choose(&mut rng, allowed.maps, allowed.unguided, &mut stretches);
    let types = types.into();
    let mut checker = Checker::new(&types, Switches::NONE);
    let mut builder = Builder {
        theme: theme.iter().map(|base| checker.ty(base, Default::default())).collect(),
        slips: if allowed.near_misses { rng.u32(1..=2) } else { 0 },
        actions_before_stretch: rng.usize(..4),
        checker,
        allowed,
        rng,
        transformers: Vec::new(),
        begun: 0,
        block: Vec::new(),
        depth: 0,
        is_guarded: false,
        serial: 0,
        stride: 1,
        minted: FxHashMap::default(),
        numbers: Vec::new(),
        next_number: None,
        named: 0,
        stretches,
        focus: None,
        is_careful: is_large,
        is_lean: false,
    };
    if allowed.long_tails && builder.percent(15) {
        builder.favour_boundaries();
    }
    let spelling = match builder.rng.u8(..32) {
        0..3 if allowed.spellings => Spelling::Short,
        3 if allowed.spellings => Spelling::Strict,
        _ => Spelling::Usual,
    };
    let count = builder.rng.usize(4..=if is_large { MAX_ACTIONS / 2 } else { MAX_ACTIONS });
    builder.fill_block(genes.take(count), |builder| builder.dispose_from(0));
    let Builder { transformers, block: main, mut rng, .. } = builder;
    let mut program = Program { types, transformers: transformers.into(), main, spelling };
    if mutates {
        mutate::mutate(&mut program, &mut rng);
    }
    program.number();
    program.lay_out();
    if !is_large && spelling == Spelling::Usual {
        return program;
    }
    // Only the parser knows the lines of another spelling, and whether a type has outgrown the limits.
    match syntax::parse(&program.to_string()) {
        Err(refusal) if is_large && refusal.kind == "limit" => {
            build(bytes, Allowed { long_tails: false, ..wanted }, Vec::new())
        }
        read => read.unwrap_or(program),
    }
}

impl Builder<'_> {
    fn percent(&mut self, chance: u32) -> bool {
        self.rng.u32(..100) < chance
    }

    /// Whether to write something that may well revert.
    fn dares(&mut self) -> bool {
        self.is_guarded || !self.is_careful && self.percent(4)
    }

    /// Whether an action may begin a transformer, which may run for each of many elements.
    fn may_call(&self) -> bool {
        self.depth < 3 && !self.is_lean
    }

    /// Runs `build` as if nested so deep that its actions open no blocks.
    fn simply(&mut self, build: impl FnOnce(&mut Self) -> Option<()>) -> Option<()> {
        self.depth += 3;
        let built = build(self);
        self.depth -= 3;
        built
    }

    /// Whether to propose something that only an ill-typed program would do.
    fn strays(&mut self, chance: u32) -> bool {
        self.slips > 0 && self.percent(chance)
    }

    /// Takes the checker's complaint, if it has one, and decides whether it matters.
    fn passes(&mut self, leniency: u32) -> bool {
        if self.checker.error.take().is_none() {
            return true;
        }
        let slips = self.strays(leniency);
        self.slips -= u32::from(slips);
        slips
    }

    fn propose(&mut self, action: Action, leniency: u32) -> Option<()> {
        let (statement, before) = (action.into(), self.checker.scope.clone());
        self.checker.error = None;
        let has_type = self.checker.statement(&statement).is_ok();
        if self.passes(if has_type { leniency } else { leniency.pow(2) / 100 }) {
            self.block.push(statement);
            return Some(());
        }
        self.checker.scope = before;
        None
    }

    fn flow(&mut self, source: Locator, through: Option<Call>, destination: Locator) -> Option<()> {
        self.propose(Action::Flow(Flow { source, through, destination }), 25)
    }

    fn mark(&self) -> (usize, usize, Scope) {
        (self.block.len(), self.transformers.len(), self.checker.scope.clone())
    }

    fn rewind(&mut self, (statements, transformers, scope): (usize, usize, Scope)) {
        self.block.truncate(statements);
        self.transformers.truncate(transformers);
        self.checker.scope = scope;
    }

    /// Runs `build`, and takes back all that it wrote if it gives up.
    fn attempt(&mut self, build: impl FnOnce(&mut Self) -> Option<()>) -> Option<()> {
        let mark = self.mark();
        let built = build(self);
        if built.is_none() {
            self.rewind(mark);
        }
        built
    }

    /// One action for each seed, then `close`. Actions are taken back until closing succeeds.
    fn fill_block(
        &mut self,
        seeds: impl Iterator<Item = u64>,
        close: impl Fn(&mut Self) -> Option<()>,
    ) -> Option<()> {
        let mut marks = Vec::new();
        for seed in seeds {
            marks.push(self.mark());
            self.rng = Rng::with_seed(seed);
            if self.depth == 0
                && marks.len() > self.actions_before_stretch
                && !self.stretches.is_empty()
            {
                self.stretch();
            } else {
                (0..3).find_map(|_| self.attempt(Self::act));
            }
        }
        while self.attempt(&close).is_none() {
            self.rewind(marks.pop()?);
        }
        Some(())
    }

    /// A block within a `try` or a transformer, of at most `most` actions before it closes.
    fn inner_block(
        &mut self,
        most: usize,
        open: impl FnOnce(&mut Self) -> Option<()>,
        close: impl Fn(&mut Self) -> Option<()>,
    ) -> Option<Vec<Statement>> {
        let outer = std::mem::take(&mut self.block);
        let mut seeds = self.rng.fork();
        let count = seeds.usize(most / 3..=most);
        self.depth += 1;
        let filled =
            open(self).and_then(|()| self.fill_block((0..count).map(|_| seeds.u64(..)), close));
        self.depth -= 1;
        let inner = std::mem::replace(&mut self.block, outer);
        filled.map(|()| inner)
    }
}
