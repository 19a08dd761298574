//! Programs that are large in one dimension, and that then use what they have built.

use super::Builder;
use super::calls::{ELEMENT, RESULT, call};
use super::recursion::COUNT;
use super::values::{Spot, field, nat, select, variable};
use crate::check::{Shape, Slot, Ty};
use crate::syntax::*;
use arbitrary::Unstructured;
use std::rc::Rc;
use twinstep_core::Symbol;
use twinstep_core::generate::Tails;

#[derive(Clone, Copy)]
pub enum Dimension {
    Rows,
    Recursion,
    Fields,
    TypeDepth,
    Types,
    UniqueValues,
    Variables,
    NameLength,
    Parameters,
    TypeParameters,
    Transformers,
    Rounds,
    Statements,
    Handlers,
    LocatorDepth,
}

/// Those that have more variants are listed more often.
const DIMENSIONS: [Dimension; 24] = {
    use Dimension::*;
    [
        Rows,
        Rows,
        Rows,
        Rows,
        Rows,
        Recursion,
        Recursion,
        Recursion,
        Fields,
        Fields,
        TypeDepth,
        Types,
        UniqueValues,
        Variables,
        NameLength,
        Parameters,
        TypeParameters,
        Transformers,
        Rounds,
        Rounds,
        Statements,
        Statements,
        Handlers,
        LocatorDepth,
    ]
};

/// Beyond this size, whatever runs for each part does little.
const LEAN: usize = 48;
const ATTEMPTS: usize = 6;

/// Something large that a program is to have.
pub struct Stretch {
    pub dimension: Dimension,
    pub size: usize,
    /// The types that were made for it.
    pub types: Vec<Base>,
}

pub fn draw(bytes: &mut Unstructured<'_>) -> Vec<Stretch> {
    let tails = Tails::draw(bytes, DIMENSIONS.len());
    // Ordinary programs are so cheap that the usual share of large ones would crowd them out.
    if !(bytes.arbitrary().unwrap_or(false) || tails.is_asked_for()) {
        return Vec::new();
    }
    let stretch =
        |(at, dimension)| Some(Stretch { dimension, size: tails.far(at)?, types: Vec::new() });
    DIMENSIONS.into_iter().enumerate().filter_map(stretch).collect()
}

impl Builder<'_> {
    /// Writes what is large: in the main program, in a `try` or in a transformer.
    pub(super) fn stretch(&mut self) {
        let stretches = std::mem::take(&mut self.stretches);
        self.is_lean = stretches.iter().any(|stretch| stretch.size > LEAN);
        for stretch in &stretches {
            let write = |builder: &mut Self| {
                let was_guarded = std::mem::take(&mut builder.is_guarded);
                let written = builder.large(stretch);
                builder.is_guarded = was_guarded;
                written
            };
            (0..ATTEMPTS).find_map(|_| {
                self.attempt(|builder| match builder.rng.u8(..10) {
                    0..3 if builder.allowed.tries => builder.try_catch(2, 60, write, |_| Some(())),
                    3 | 4 if builder.allowed.transformers => builder.procedure_with(COUNT, write),
                    _ => write(builder),
                })
            });
        }
    }

    fn large(&mut self, Stretch { dimension, size, types }: &Stretch) -> Option<()> {
        let size = *size;
        let types: Vec<_> =
            types.iter().map(|base| self.checker.ty(base, Position::default())).collect();
        match dimension {
            Dimension::Rows => self.long_table(size),
            Dimension::Recursion => self.recursion(size),
            Dimension::Fields | Dimension::TypeDepth => self.large_value(&types[0]),
            Dimension::Types => self.many_types(&types),
            Dimension::UniqueValues => self.mint(&types[0], size),
            Dimension::Variables => self.many_variables(size, "v"),
            Dimension::NameLength => self.many_variables(3, &"vV'_9".repeat(size)[..size]),
            Dimension::Parameters => self.many_parameters(size),
            Dimension::TypeParameters => self.type_parameters(size),
            Dimension::Transformers => self.chain(size),
            Dimension::Rounds => self.rounds(size),
            Dimension::Statements => self.long_block(size),
            Dimension::Handlers if self.allowed.tries => {
                let (reverts, in_handlers) =
                    ([0, 10, 50, 100][self.rng.usize(..4)], self.percent(20));
                let depth = size.min(MAX_NESTING - self.depth as usize);
                self.simply(|builder| builder.handlers(depth, reverts, in_handlers))
            }
            Dimension::Handlers => None,
            Dimension::LocatorDepth => self.deep_locator(size),
        }
    }

    /// A few ordinary actions, some of them reverted.
    fn exercise(&mut self) -> Option<()> {
        for _ in 0..if self.is_lean { 3 } else { 5 } {
            let is_guarded = self.rng.bool();
            self.attempt(
                |builder| if is_guarded { builder.guard(40, Self::act) } else { builder.act() },
            );
        }
        Some(())
    }

    fn large_value(&mut self, ty: &Rc<Ty>) -> Option<()> {
        if ty.element().is_none() && self.percent(40) {
            return self.twins(ty);
        }
        let name = self.fresh_name("w");
        self.make(&Slot::new(Quantity::Nonempty, ty), Form::Declare(name, ty.written()).into())?;
        self.focus = Some(name);
        self.exercise()
    }

    /// A value of each type, which may pass through one generic transformer.
    fn many_types(&mut self, types: &[Rc<Ty>]) -> Option<()> {
        let mut generic = None;
        if self.allowed.transformers && self.allowed.generics && self.rng.bool() {
            let any = Slot::new(Quantity::Any, &types[0]);
            let mut signature = self.signature(&[], &any, &any);
            self.make_generic(&mut signature, Some(&any.ty));
            signature.type_parameters[0].modifiers = Modifiers::NONE;
            generic = Some(signature.name);
            self.define(signature, 0, |builder| {
                builder.flow(variable(ELEMENT), None, variable(RESULT))
            })?;
        }
        for ty in types.iter().chain(generic.and(types.first())) {
            let name = self.fresh_name("v");
            let (source, new) = self.constructor(&Slot::new(Quantity::Any, ty))?;
            self.flow(source, Some(new), Form::Declare(name, ty.written()).into())?;
            if let Some(generic) = generic {
                let through = call(generic, vec![ty.written()], Vec::new());
                self.flow(variable(name), Some(through), Form::Consume.into())?;
            }
        }
        self.exercise()
    }

    fn numbered_variables(&mut self, count: usize, stem: &str) -> Option<Vec<Locator>> {
        let declare = |number| {
            let name = self.fresh_name(stem);
            self.flow(nat(number), None, Form::Declare(name, Base::Nat).into())?;
            Some(variable(name))
        };
        (1..=count as u64).map(declare).collect()
    }

    fn many_variables(&mut self, count: usize, stem: &str) -> Option<()> {
        let all = self.numbered_variables(count, stem)?;
        self.exercise()?;
        let number = Slot::new(Quantity::Any, &self.checker.nat);
        let source = if self.rng.bool() {
            Form::List(number.written(), all).into()
        } else {
            all[self.position_among(count)].clone()
        };
        let destination = self.destination(&number.ty, true);
        self.attempt(|builder| {
            builder.guard(50, |builder| builder.flow(source, None, destination))
        });
        Some(())
    }

    pub(super) fn several_parameters(&mut self) -> Option<()> {
        let count = self.rng.usize(3..=6);
        if self.percent(25) { self.type_parameters(count - 1) } else { self.many_parameters(count) }
    }

    fn many_parameters(&mut self, count: usize) -> Option<()> {
        let number = Slot::new(Quantity::Any, &self.checker.nat);
        let locators = if self.rng.bool() {
            self.numbered_variables(count, "v")?
        } else {
            (1..=count as u64).map(nat).collect()
        };
        let spot = |locator| Spot { locator, slot: number.clone() };
        let mut arguments: Vec<_> = locators.into_iter().map(spot).collect();
        for _ in 0..self.rng.usize(..3) {
            arguments[self.position_among(count)] = self.argument()?;
        }
        let source = if self.is_lean { spot(nat(1)) } else { self.elements()? };
        self.call_with(source, arguments)
    }

    /// A transformer whose arguments and element have some of its many type parameters.
    fn type_parameters(&mut self, count: usize) -> Option<()> {
        (self.allowed.transformers && self.allowed.generics).then_some(())?;
        let types: Vec<_> = (0..count).map(|_| self.themed()).collect();
        let names: Vec<_> = (0..count).map(|at| Symbol::new(&format!("T{at}"))).collect();
        let chosen = [0, self.position_among(count), count - 1];
        let mut spots = Vec::new();
        for at in chosen {
            let (slot, name) = (Slot::new(Quantity::Any, &types[at]), self.fresh_name("v"));
            self.make(&slot.when_present(), Form::Declare(name, slot.ty.written()).into())?;
            spots.push(Spot { locator: variable(name), slot });
        }
        let source = spots.pop()?;
        let mut signature = self.signature(&spots, &source.slot, &source.slot);
        let parameter = |name: &Symbol| TypeParameter { name: *name, modifiers: Modifiers::ASSET };
        signature.type_parameters = names.iter().map(parameter).collect();
        let typed = signature.parameters.iter_mut().chain([&mut signature.result]);
        for ((_, ty), at) in typed.zip(chosen.into_iter().chain([count - 1])) {
            ty.base = Base::Parameter(names[at]);
        }
        let arguments = spots.into_iter().map(|spot| spot.locator).collect();
        let through =
            call(signature.name, types.iter().map(|ty| ty.written()).collect(), arguments);
        let (parameters, element) = (signature.parameters.clone(), variable(ELEMENT));
        // The ordinary actions know of one type parameter only.
        self.define(signature, 0, |builder| {
            for (name, ty) in parameters {
                let aside = builder.fresh_name("v");
                builder.flow(variable(name), None, Form::Declare(aside, ty.base).into())?;
                builder.flow(variable(aside), None, variable(name))?;
            }
            builder.flow(element, None, variable(RESULT))
        })?;
        let destination = self.destination(&source.slot.ty, false);
        self.flow(source.locator, Some(through), destination)
    }

    /// Transformers of which each calls the one before, or which are called one after another.
    fn chain(&mut self, length: usize) -> Option<()> {
        self.allowed.transformers.then_some(())?;
        let (ty, value, is_nested) = (self.themed(), self.fresh_name("v"), self.percent(75));
        let any = Slot::new(Quantity::Any, &ty);
        self.make(&any.when_present(), Form::Declare(value, ty.written()).into())?;
        let arguments = self.arguments(1)?;
        let (mut previous, mut names) = (None, Vec::new());
        for _ in 0..length {
            let signature = self.signature(&arguments, &any, &any);
            let own =
                signature.parameters[..arguments.len()].iter().map(|(name, _)| variable(*name));
            let this = call(signature.name, Vec::new(), own.collect());
            let through = previous.replace(this).filter(|_| is_nested);
            let actions = 3 * usize::from(names.is_empty() || self.rng.usize(..length) < 3);
            names.push(signature.name);
            self.define(signature, actions, |builder| {
                builder.flow(variable(ELEMENT), through, variable(RESULT))
            })?;
        }
        let mut source = value;
        for name in &names[if is_nested { length - 1 } else { 0 }..] {
            let arguments = arguments.iter().map(|spot| spot.locator.clone()).collect();
            let (target, destination) = (self.fresh_name("v"), ty.written());
            let through = call(*name, Vec::new(), arguments);
            self.flow(variable(source), Some(through), Form::Declare(target, destination).into())?;
            source = target;
        }
        Some(())
    }

    /// One flow or filter that calls a transformer many times.
    fn rounds(&mut self, count: usize) -> Option<()> {
        let (numbers, slot) = (self.series(count), Slot::new(Quantity::Any, &self.checker.nat));
        let locator = self.number_list(&numbers);
        if self.percent(75) {
            return self.call_new(Spot { locator, slot }, 2);
        }
        let source = self.filtered(locator, &slot, Quantity::Any)?;
        let destination = self.destination(&slot.ty, true);
        self.flow(source, None, destination)
    }

    /// Many simple statements, or as many `try`s of one each.
    fn long_block(&mut self, length: usize) -> Option<()> {
        let kinds = [Self::add, Self::add, Self::shuttle, Self::move_whole, Self::create];
        let (only, are_guarded) = (self.rng.usize(..2 * kinds.len()), self.percent(25));
        self.attempt(Self::create);
        let write = |builder: &mut Self| {
            builder.is_guarded = false;
            for _ in 0..length {
                let kind = *kinds.get(only).unwrap_or(&kinds[builder.rng.usize(..kinds.len())]);
                builder.attempt(
                    |builder| if are_guarded { builder.guard(50, kind) } else { kind(builder) },
                );
            }
            Some(())
        };
        if self.rng.bool() {
            self.guard(70, write)?
        } else {
            write(self)?
        }
        self.exercise()
    }

    /// Each `try` changes something before the next, which is in its body or in its handler.
    fn handlers(&mut self, depth: usize, reverts: u32, in_handlers: bool) -> Option<()> {
        let Some(depth) = depth.checked_sub(1) else { return Some(()) };
        let change = |builder: &mut Self| {
            builder.is_guarded = false;
            builder.attempt(Self::add);
            Some(())
        };
        let inner = |builder: &mut Self| {
            change(builder)?;
            builder.attempt(|builder| builder.handlers(depth, reverts, in_handlers));
            if builder.percent(30) { change(builder) } else { Some(()) }
        };
        if in_handlers { self.try_catch(0, 100, change, inner) } else { self.guard(reverts, inner) }
    }

    fn deep_locator(&mut self, depth: usize) -> Option<()> {
        const ONLY_FIELD: Symbol = Symbol::short("p");
        let Spot { mut locator, mut slot } = match self.full_spot().filter(|_| self.rng.bool()) {
            Some(spot) => {
                Spot { locator: self.copy_of(spot.locator), slot: spot.slot.demoted(false) }
            }
            None => Spot {
                locator: nat(depth as u64),
                slot: Slot::new(Quantity::Any, &self.checker.nat),
            },
        };
        slot = Slot::new(Quantity::Any, &slot.ty).when_present();
        let (only, is_number) = (self.rng.u8(..6), matches!(slot.ty.shape, Shape::Nat));
        for left in (1..=depth as u64).rev() {
            if locator.height() + 2 > MAX_NESTING {
                break;
            }
            locator = match if only < 4 { only } else { self.rng.u8(..4) } {
                0 if is_number => select(locator, nat(left)),
                1 if is_number => select(nat(depth as u64), locator),
                0..=2 => self.copy_of(locator),
                _ => {
                    let record =
                        Form::Record(Vec::new(), vec![(ONLY_FIELD, slot.written())], vec![locator]);
                    field(record.into(), ONLY_FIELD)
                }
            };
        }
        let destination = self.destination(&slot.ty, false);
        self.flow(locator, None, destination)
    }
}
