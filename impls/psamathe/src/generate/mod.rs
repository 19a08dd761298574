//! Bytes to programs.
//!
//! The builder keeps the type environment of the program so far. Each action proposes statements
//! that suit it, and only those that the typing rules accept are kept, so programs are well typed
//! by construction. The ill-typed mode lets a proposal or two through regardless.

mod actions;
mod calls;
mod mutate;
mod shrink;
mod unguided;
mod values;
mod world;

pub use shrink::shrink;

use crate::check::{Checker, Scope, Ty};
use crate::syntax::{Action, Call, Flow, Locator, Program, Statement, Transformer};
use arbitrary::Unstructured;
use fastrand::Rng;
use std::rc::Rc;
use twinstep_core::{Feature, Features, Switches};

pub const FEATURES: [Feature; 7] = [
    Feature::on("transformers", "calls of transformers, some recursive"),
    Feature::on("generics", "transformers with type parameters"),
    Feature::on("filters", "filters with quantities"),
    Feature::on("try", "try, catch and revert"),
    Feature::on("maps", "maps, and selection by key"),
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
    serial: u64,
}

pub fn program(bytes: &mut Unstructured<'_>, features: &Features) -> Program {
    let [transformers, generics, filters, tries, maps, near_misses, unguided] =
        FEATURES.map(|feature| features.has(feature.name));
    let genes = bytes.bytes(bytes.len()).unwrap_or_default().chunks_exact(GENE_BYTES);
    let mut genes =
        genes.map(|gene| gene.iter().fold(0, |seed, byte| seed << 8 | u64::from(*byte)));
    let mut rng = Rng::with_seed(genes.next().unwrap_or(0));
    let mutates = unguided && rng.u8(..4) == 0;
    let unguided = unguided && !mutates;
    let allowed = Allowed { transformers, generics, filters, tries, maps, near_misses, unguided };
    let (types, theme) = world::choose(&mut rng, allowed.maps, unguided);
    let types = types.into();
    let mut checker = Checker::new(&types, Switches::NONE);
    let mut builder = Builder {
        theme: theme.iter().map(|base| checker.ty(base, Default::default())).collect(),
        slips: if near_misses { rng.u32(1..=2) } else { 0 },
        checker,
        allowed,
        rng,
        transformers: Vec::new(),
        begun: 0,
        block: Vec::new(),
        depth: 0,
        is_guarded: false,
        serial: 0,
    };
    let count = builder.rng.usize(4..=MAX_ACTIONS);
    builder.fill_block(genes.take(count), |builder| builder.dispose_from(0));
    let Builder { transformers, block: main, mut rng, .. } = builder;
    let mut program = Program { types, transformers: transformers.into(), main };
    if mutates {
        mutate::mutate(&mut program, &mut rng);
    }
    program.number();
    program.lay_out();
    program
}

impl Builder<'_> {
    fn percent(&mut self, chance: u32) -> bool {
        self.rng.u32(..100) < chance
    }

    /// Whether to write something that may well revert.
    fn dares(&mut self) -> bool {
        self.is_guarded || self.percent(4)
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
            (0..3).find_map(|_| self.attempt(Self::act));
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
