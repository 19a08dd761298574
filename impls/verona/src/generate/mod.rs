//! Bytes to programs, and the moves that shrink programs.
//!
//! The first bytes choose the [`tails`] and a [`style`]. The rest are [`genes`], each of which picks
//! an action from the [`table`]. An action looks at a model of the [`heap`], chooses operands, and
//! writes a few statements. Scopes are tracked exactly, so every program passes the static checks.

mod access;
mod behaviors;
mod branches;
mod builder;
mod calls;
mod dice;
pub mod features;
mod finalizers;
mod genes;
mod heap;
mod objects;
mod reshape;
mod shrink;
mod structures;
mod style;
mod table;
mod tails;
mod types;
mod wrap;

use arbitrary::Unstructured;
use smallvec::SmallVec;
use twinstep_core::{Features, Symbol};

use crate::syntax::*;
use builder::{Builder, Frame};
use heap::{Heap, Location};
pub use shrink::shrink;
use style::{Dialect, STYLE_BYTES, Style};
use types::{ANY, CLASSES, COMMON_PRIMITIVES, FIELDS, NODE, Slot, TOP};
pub use wrap::wrap;

/// Makes a checked and numbered program from any bytes.
pub fn generate(bytes: &mut Unstructured<'_>, revision: Revision, features: &Features) -> Program {
    let tails = tails::draw(bytes);
    let input = bytes.bytes(bytes.len()).unwrap_or_default();
    let (head, genes) = input.split_at(input.len().min(STYLE_BYTES));
    let style = Style::new(
        std::array::from_fn(|index| head.get(index).copied().unwrap_or(0)),
        revision,
        features,
    );
    let mut builder = Builder {
        genes: genes::Genes::new(genes, style.length),
        dice: style.declarations,
        heap: Heap { lenient: revision == Revision::March31, ..Heap::default() },
        program: Program { revision, ..Program::default() },
        frame: Frame::new(style.reuses_names),
        outer: Vec::new(),
        nesting: 0,
        statements: 0,
        finalizing: None,
        callables: Vec::new(),
        cumulative_weights: table::cumulative_weights(&style),
        style,
    };
    builder.declare_types();
    builder.write_main();
    tails::extend(&mut builder.program, tails, input, features);
    builder.program.number();
    builder.program
}

impl Builder<'_> {
    /// The classes come first, so that a class is also the index of its declaration.
    fn declare_types(&mut self) {
        let full = self.style.dialect == Dialect::April08;
        let (general, special): (&[Slot], &[Slot]) = if full {
            (
                &[Slot::Wide],
                &[
                    Slot::Any,
                    Slot::Wide,
                    Slot::Wider,
                    Slot::Wider,
                    Slot::Flag,
                    Slot::Link,
                    Slot::Link,
                ],
            )
        } else {
            (
                &[Slot::Any, Slot::Any, Slot::Any, Slot::Flag],
                &[Slot::Any, Slot::Flag, Slot::Pointer, Slot::Pointer],
            )
        };
        let layouts: [&[&[Slot]]; CLASSES.len()] = [
            &[],
            &[&[Slot::Any]],
            &[&[Slot::Any], general],
            &[&[Slot::Any], special],
            &[&[Slot::Any], general, special, general, general, special]
                [..self.dice.between(3, FIELDS.len())],
        ];
        for (class, layout) in layouts.into_iter().enumerate() {
            let slots: SmallVec<[Slot; FIELDS.len()]> =
                layout.iter().map(|options| self.dice.pick(options)).collect();
            let mut fields: Vec<_> =
                FIELDS.into_iter().zip(slots.iter().map(|slot| slot.types().to_type())).collect();
            // One name is not at the same offset in every class.
            fields.rotate_left(self.dice.below(slots.len()));
            self.declare(
                CLASSES[class],
                if slots.is_empty() { &[ANY] } else { &[ANY, NODE] },
                fields,
            );
            self.heap.classes[class] = slots;
        }
        self.declare(ANY, &[TOP], Vec::new());
        self.declare(NODE, &[], Vec::new());
        self.declare(TOP, &[], Vec::new());
        for primitive in &COMMON_PRIMITIVES[..if full { 4 } else { 2 }] {
            self.declare(primitive.name(), &[ANY], Vec::new());
        }
        if self.style.finalizers {
            self.declare_idle_finalizers();
        }
    }

    fn declare(&mut self, name: Symbol, supertypes: &[Symbol], fields: Vec<(Symbol, Type)>) {
        let (supertypes, methods, position) =
            (supertypes.to_vec(), Vec::new(), Position::default());
        self.program.types.push(TypeDesc { name, supertypes, fields, methods, position });
    }

    fn write_main(&mut self) {
        if self.style.always_concurrent {
            self.when();
        }
        self.actions(usize::MAX);
        self.dice = dice::Dice::new(self.dice.roll() ^ self.statements as u64);
        if self.style.errors && self.style.type_errors && self.dice.one_in(100) {
            self.get_stuck();
        }
        // What `main` returns is never freed, so mostly it returns nothing of interest.
        if self.dice.one_in(4) {
            self.finish_function();
        } else {
            let kept = self.choose_where(|heap, value| heap.location(value) == Location::Immutable);
            let result =
                kept.filter(|_| self.dice.one_in(4)).unwrap_or_else(|| self.filler(Slot::Any));
            self.leave(result);
        }
        let frame = std::mem::replace(&mut self.frame, Frame::new(false));
        let (result, ..) = self.result_of(&frame, 0);
        let position = Position::default();
        self.program.functions.push(Function {
            name: MAIN,
            params: Vec::new(),
            result,
            body: frame.block,
            position,
        });
    }
}
