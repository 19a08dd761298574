//! Types with their names unfolded, and the auxiliaries on them.

use super::Checker;
use crate::errata::AsWritten;
use crate::observe::Kind;
use crate::syntax::{Base, Modifiers, Position, Quantity, Type, TypeParameter};
use std::fmt;
use std::rc::Rc;
use twinstep_core::Symbol;

/// A base type T.
pub struct Ty {
    /// The name and its arguments.
    pub name: Option<(Symbol, Vec<Rc<Ty>>)>,
    /// `None` for a type parameter, which may stand for any kind.
    pub kind: Option<Kind>,
    pub shape: Shape,
    /// Its own modifiers, with `asset` and `immutable` from the names beneath it.
    pub modifiers: Modifiers,
    pub is_asset: bool,
    pub is_consumable: bool,
}

#[derive(Clone)]
pub enum Shape {
    Nat,
    Bool,
    Parameter,
    Table(Vec<Symbol>, Slot),
    Record(Vec<Symbol>, Vec<(Symbol, Slot)>),
}

/// A type Q T.
#[derive(Clone)]
pub struct Slot {
    pub quantity: Quantity,
    pub ty: Rc<Ty>,
}

pub type Bound = Vec<(Symbol, Rc<Ty>)>;

impl Slot {
    /// A cell that holds at most one value is `one` if it is `nonempty`.
    pub fn new(quantity: Quantity, ty: &Rc<Ty>) -> Self {
        let is_one = quantity == Quantity::Nonempty && ty.holds_at_most_one();
        Self { quantity: if is_one { Quantity::One } else { quantity }, ty: ty.clone() }
    }

    /// isAsset.
    pub fn is_asset(&self) -> bool {
        self.quantity != Quantity::Empty && self.ty.is_asset
    }

    pub fn is_consumable(&self) -> bool {
        self.quantity == Quantity::Empty || self.ty.is_consumable
    }

    pub fn fits(&self, wanted: &Self) -> bool {
        self.quantity.fits(wanted.quantity) && self.ty.fits(&wanted.ty)
    }

    /// The type of a value that is known to be there, such as an element.
    pub fn when_present(&self) -> Self {
        let quantity = if self.ty.holds_at_most_one() { Quantity::One } else { self.quantity };
        Self { quantity, ty: self.ty.clone() }
    }

    /// How many elements one such value makes. A number or a table is always one.
    pub fn elements(&self) -> Quantity {
        match self.ty.kind {
            Some(Kind::Amount | Kind::Collection) => Quantity::One,
            Some(_) => self.quantity,
            None if self.quantity.fits(Quantity::Nonempty) => Quantity::One,
            None => Quantity::Any,
        }
    }

    /// demote. One ticket may have any number, so the quantity does not always carry over.
    pub fn demoted(&self, keeps_quantity: bool) -> Self {
        let inner = |slot: &Self| slot.demoted(keeps_quantity);
        let ty = match &self.ty.shape {
            Shape::Parameter => return self.clone(),
            Shape::Table(keys, element) => Ty::of(Shape::Table(keys.clone(), inner(element))),
            Shape::Record(keys, fields) => {
                let fields = fields.iter().map(|(name, slot)| (*name, inner(slot)));
                Ty::of(Shape::Record(keys.clone(), fields.collect()))
            }
            scalar => Ty::of(scalar.clone()),
        };
        let recounts = self.ty.holds_at_most_one() && !ty.holds_at_most_one();
        let is_lost = recounts && !keeps_quantity && self.quantity != Quantity::Empty;
        Self { quantity: if is_lost { Quantity::Any } else { self.quantity }, ty }
    }

    pub fn written(&self) -> Type {
        self.ty.written().of(self.quantity)
    }
}

impl Ty {
    pub fn of(shape: Shape) -> Rc<Self> {
        let kind = match shape {
            Shape::Nat => Some(Kind::Amount),
            Shape::Bool => Some(Kind::Flag),
            Shape::Table(..) => Some(Kind::Collection),
            Shape::Record(..) => Some(Kind::Single),
            Shape::Parameter => None,
        };
        let is_asset = shape.parts().any(Slot::is_asset);
        let is_consumable = shape.parts().all(Slot::is_consumable);
        let (name, modifiers) = (None, Modifiers::NONE);
        Rc::new(Self { name, kind, shape, modifiers, is_asset, is_consumable })
    }

    pub fn parameter(TypeParameter { name, modifiers }: TypeParameter) -> Rc<Self> {
        let is_asset = modifiers.has(Modifiers::ASSET);
        let is_consumable = !is_asset || modifiers.has(Modifiers::CONSUMABLE);
        let (name, shape) = (Some((name, Vec::new())), Shape::Parameter);
        Rc::new(Self { name, kind: None, shape, modifiers, is_asset, is_consumable })
    }

    pub fn holds_at_most_one(&self) -> bool {
        matches!(self.kind, Some(Kind::Flag | Kind::Single))
    }

    pub fn combines(&self) -> bool {
        self.kind.map_or(self.modifiers.has(Modifiers::FUNGIBLE), |kind| kind != Kind::Single)
    }

    pub fn is_immutable(&self) -> bool {
        self.modifiers.has(Modifiers::IMMUTABLE)
    }

    /// The type of the elements, if they may come and go one by one.
    pub fn element(&self) -> Option<&Slot> {
        let is_open = self.kind == Some(Kind::Collection) && !self.modifiers.has(Modifiers::ASSET);
        if let (Shape::Table(_, element), true) = (&self.shape, is_open) {
            Some(element)
        } else {
            None
        }
    }

    pub fn fields(&self) -> &[(Symbol, Slot)] {
        if let Shape::Record(_, fields) = &self.shape { fields } else { &[] }
    }

    pub fn keys(&self) -> &[Symbol] {
        if let Shape::Table(keys, _) | Shape::Record(keys, _) = &self.shape { keys } else { &[] }
    }

    /// A key that names no field, in a part that is spelt out.
    pub fn stray_key(&self) -> Option<Symbol> {
        let row = if let Shape::Table(_, element) = &self.shape { &element.ty } else { self };
        let is_stray = |key: &Symbol| row.fields().iter().all(|(field, _)| field != key);
        let own = self.keys().iter().copied().find(is_stray);
        let within = || self.shape.parts().find_map(|part| part.ty.stray_key());
        self.name.is_none().then(|| own.or_else(within))?
    }

    pub fn mentions_parameter(&self) -> bool {
        matches!(self.shape, Shape::Parameter)
            || self.shape.parts().any(|part| part.ty.mentions_parameter())
    }

    /// Subtyping: names must be equal, quantities may widen, and keys do not count.
    pub fn fits(&self, wanted: &Self) -> bool {
        match (&self.name, &wanted.name) {
            (None, None) => self.shape.matches(&wanted.shape, Slot::fits),
            (Some((name, arguments)), Some((other, others))) => {
                let mut pairs = arguments.iter().zip(others);
                name == other && pairs.all(|(a, b)| a.fits(b) && b.fits(a))
            }
            _ => false,
        }
    }

    /// Whether the two are the same once demoted, whatever their quantities.
    pub fn resembles(&self, other: &Self) -> bool {
        match (&self.shape, &other.shape) {
            (Shape::Parameter, Shape::Parameter) => self.fits(other),
            (left, right) => left.matches(right, |a, b| a.ty.resembles(&b.ty)),
        }
    }

    pub fn written(&self) -> Base {
        match (&self.name, &self.shape) {
            (Some((name, _)), Shape::Parameter) if self.is_parameter() => Base::Parameter(*name),
            (Some((name, all)), _) => Base::Named(*name, all.iter().map(|a| a.written()).collect()),
            (_, Shape::Table(keys, element)) => Base::Table(keys.clone(), element.written().into()),
            (_, Shape::Record(keys, fields)) => {
                Base::Record(keys.clone(), fields.iter().map(|(x, s)| (*x, s.written())).collect())
            }
            (_, Shape::Bool) => Base::Bool,
            _ => Base::Nat,
        }
    }

    fn is_parameter(&self) -> bool {
        self.name.as_ref().is_some_and(|(_, arguments)| arguments.is_empty())
    }
}

impl Shape {
    fn parts(&self) -> impl Iterator<Item = &Slot> {
        let (element, fields) = match self {
            Self::Table(_, element) => (Some(element), &[][..]),
            Self::Record(_, fields) => (None, &fields[..]),
            _ => (None, &[][..]),
        };
        element.into_iter().chain(fields.iter().map(|(_, slot)| slot))
    }

    fn matches(&self, other: &Self, related: impl Fn(&Slot, &Slot) -> bool) -> bool {
        match (self, other) {
            (Self::Nat, Self::Nat) | (Self::Bool, Self::Bool) => true,
            (Self::Table(_, left), Self::Table(_, right)) => related(left, right),
            (Self::Record(_, left), Self::Record(_, right)) => {
                let mut pairs = left.iter().zip(right);
                left.len() == right.len() && pairs.all(|((x, a), (y, b))| x == y && related(a, b))
            }
            _ => false,
        }
    }
}

impl fmt::Display for Ty {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.written().fmt(f)
    }
}

impl fmt::Display for Slot {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.written().fmt(f)
    }
}

impl Checker<'_> {
    /// A type that is written in the current scope.
    pub fn ty(&mut self, base: &Base, at: Position) -> Rc<Ty> {
        self.resolve(base, &self.scope.type_parameters.clone(), at)
    }

    pub fn slot(&mut self, ty: &Type, at: Position) -> Slot {
        Slot::new(ty.quantity, &self.ty(&ty.base, at))
    }

    pub fn resolve_slot(&mut self, ty: &Type, bound: &Bound, at: Position) -> Slot {
        Slot::new(ty.quantity, &self.resolve(&ty.base, bound, at))
    }

    pub(super) fn resolve(&mut self, base: &Base, bound: &Bound, at: Position) -> Rc<Ty> {
        match base {
            Base::Nat | Base::Omitted => self.nat.clone(),
            Base::Bool => self.bool.clone(),
            Base::Parameter(name) => {
                let found = bound.iter().find(|(other, _)| other == name);
                found.expect("the parser binds type parameters").1.clone()
            }
            Base::Named(name, arguments) => {
                if let Some(known) = self.plain_types.get(name) {
                    return known.clone();
                }
                let arguments =
                    arguments.iter().map(|each| self.resolve(each, bound, at)).collect();
                self.named(*name, arguments, at).0
            }
            Base::Table(keys, element) => {
                Ty::of(Shape::Table(keys.clone(), self.resolve_slot(element, bound, at)))
            }
            Base::Record(keys, fields) => {
                let fields = fields.iter().map(|(x, ty)| (*x, self.resolve_slot(ty, bound, at)));
                Ty::of(Shape::Record(keys.clone(), fields.collect()))
            }
        }
    }

    /// A named type and its base.
    pub fn named(
        &mut self,
        name: Symbol,
        arguments: Vec<Rc<Ty>>,
        at: Position,
    ) -> (Rc<Ty>, Rc<Ty>) {
        let declaration = self.declaration(name);
        let bound = self.bind(&declaration.parameters, &arguments, at);
        let base = self.resolve(&declaration.base, &bound, at);
        let mut modifiers = declaration.modifiers;
        let unfolds = !self.as_written.has(AsWritten::AssetNotUnfolded);
        let is_asset = modifiers.has(Modifiers::ASSET) || unfolds && base.is_asset;
        let is_consumable = modifiers.has(Modifiers::CONSUMABLE)
            || !is_asset
            || !modifiers.has(Modifiers::ASSET) && base.is_consumable;
        for inherited in [Modifiers::ASSET, Modifiers::IMMUTABLE] {
            if base.modifiers.has(inherited) {
                modifiers = modifiers.and(inherited);
            }
        }
        let mut kind = Some(Kind::Single);
        if modifiers.has(Modifiers::FUNGIBLE) {
            kind = base.kind;
            if !base.combines() {
                modifiers = modifiers.without(Modifiers::FUNGIBLE);
            }
        }
        let (is_plain, shape) = (arguments.is_empty(), base.shape.clone());
        let ty =
            Ty { name: Some((name, arguments)), kind, shape, modifiers, is_asset, is_consumable };
        let ty = Rc::new(ty);
        if is_plain {
            self.plain_types.insert(name, ty.clone());
        }
        (ty, base)
    }

    /// Pairs type parameters with their arguments, which must keep the parameters' promises.
    pub(super) fn bind(
        &mut self,
        parameters: &[TypeParameter],
        arguments: &[Rc<Ty>],
        at: Position,
    ) -> Bound {
        for (TypeParameter { name, modifiers }, ty) in parameters.iter().zip(arguments) {
            let promises = |modifier| modifiers.has(modifier);
            let problem = if ty.is_asset && !promises(Modifiers::ASSET) {
                "is an asset, which could be lost"
            } else if promises(Modifiers::CONSUMABLE) && !ty.is_consumable {
                "is not consumable"
            } else if promises(Modifiers::FUNGIBLE) && (!ty.combines() || ty.is_immutable()) {
                "does not combine"
            } else if promises(Modifiers::UNIQUE) && !ty.modifiers.has(Modifiers::UNIQUE) {
                "is not unique"
            } else if promises(Modifiers::IMMUTABLE) && !ty.is_immutable() {
                "is not immutable"
            } else {
                continue;
            };
            if !self.as_written.has(AsWritten::TypeArgumentsUnchecked) {
                let words = format!("`{ty}` cannot stand for `{name}`: it {problem}");
                self.report(at, "type-argument", words);
            }
        }
        parameters.iter().map(|parameter| parameter.name).zip(arguments.iter().cloned()).collect()
    }
}
