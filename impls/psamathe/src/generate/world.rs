//! The types of a generated program.

use super::tails::{Dimension, Stretch};
use crate::syntax::{
    Base, MAX_TYPE_DEPTH, Modifiers, Quantity, Type, TypeDeclaration, TypeParameter,
};
use fastrand::Rng;
use twinstep_core::Symbol;

/// A consumable wrapper, which is the only way to be rid of an asset that is not consumable.
pub const BIN: Symbol = Symbol::short("Bin");
pub const PARAMETER: Symbol = Symbol::short("T");

const PAIR: Symbol = Symbol::short("Pair");
const FIELDS: [Symbol; 4] =
    [Symbol::short("p"), Symbol::short("q"), Symbol::short("s"), Symbol::short("t")];
/// This leaves room for the lists and bins that a value is put in.
const MAX_LAYERS: usize = MAX_TYPE_DEPTH as usize - 6;
const COIN: Modifiers = Modifiers::FUNGIBLE.and(Modifiers::ASSET);
const SEAT: Modifiers = Modifiers::UNIQUE.and(Modifiers::ASSET);
const SCALARS: [(&str, Modifiers); 7] = [
    ("Coin", COIN.and(Modifiers::CONSUMABLE)),
    ("Gold", COIN),
    ("Seat", SEAT.and(Modifiers::IMMUTABLE)),
    ("Pass", SEAT.and(Modifiers::CONSUMABLE)),
    ("Tag", Modifiers::NONE),
    ("address", Modifiers::NONE),
    ("Vote", Modifiers::FUNGIBLE),
];
const WRAPPERS: [(&str, Modifiers); 5] = [
    ("Purse", Modifiers::NONE),
    ("Safe", Modifiers::ASSET),
    ("Deed", Modifiers::IMMUTABLE),
    ("Lot", Modifiers::UNIQUE),
    ("Heap", Modifiers::FUNGIBLE),
];

struct World<'a> {
    rng: &'a mut Rng,
    declarations: Vec<TypeDeclaration>,
    /// Each type with the quantity that usually suits it.
    theme: Vec<Type>,
}

/// Declarations, and a few types that are built from one another.
pub fn choose(
    rng: &mut Rng,
    with_maps: bool,
    nests_records: bool,
    stretches: &mut [Stretch],
) -> (Vec<TypeDeclaration>, Vec<Base>) {
    let mut world = World { rng, declarations: Vec::new(), theme: Vec::new() };
    let held = (FIELDS[0], Base::Parameter(PARAMETER).of(Quantity::Any));
    world.declare(BIN, Modifiers::CONSUMABLE, Base::Record(Vec::new(), vec![held]));
    world.declarations[0].parameters =
        vec![TypeParameter { name: PARAMETER, modifiers: Modifiers::ASSET }];
    for _ in 0..world.rng.usize(1..=2) {
        let scalar = world.scalar();
        world.theme.push(scalar);
    }
    for _ in 0..world.rng.usize(1..=2) {
        let compound = world.compound(with_maps);
        world.theme.push(compound);
    }
    if nests_records && world.rng.u8(..3) > 0 {
        let inner = [world.record().of(Quantity::One), world.part()];
        let outer = Base::Record(Vec::new(), FIELDS.into_iter().zip(inner).collect());
        world.theme.push(outer.of(Quantity::One));
    }
    for stretch in stretches {
        stretch.types = world.large(stretch.dimension, stretch.size);
    }
    (world.declarations, world.theme.into_iter().map(|ty| ty.base).collect())
}

impl World<'_> {
    fn declare(&mut self, name: Symbol, modifiers: Modifiers, base: Base) -> Base {
        if self.declarations.iter().all(|declaration| declaration.name != name) {
            let (at, parameters) = Default::default();
            self.declarations.push(TypeDeclaration { at, name, parameters, modifiers, base });
        }
        Base::Named(name, Vec::new())
    }

    fn scalar(&mut self) -> Type {
        let Some(&(name, modifiers)) = SCALARS.get(self.rng.usize(..SCALARS.len() + 4)) else {
            let is_flag = self.rng.u8(..4) == 0;
            return if is_flag {
                Base::Bool.of(Quantity::One)
            } else {
                Base::Nat.of(Quantity::Any)
            };
        };
        let base = if modifiers == Modifiers::FUNGIBLE { Base::Bool } else { Base::Nat };
        let quantity = if modifiers.has(COIN) { Quantity::Any } else { Quantity::One };
        self.declare(Symbol::new(name), modifiers, base).of(quantity)
    }

    fn part(&mut self) -> Type {
        let mut part = self.theme[self.rng.usize(..self.theme.len())].clone();
        match self.rng.u8(..12) {
            0..3 => part.quantity = Quantity::Any,
            3 => part.quantity = Quantity::Nonempty,
            _ => {}
        }
        part
    }

    fn record(&mut self) -> Base {
        let count = [1, 1, 1, 2, 2, 2, 3, 4][self.rng.usize(..8)];
        let keys = FIELDS[..self.rng.usize(..=count)].to_vec();
        Base::Record(keys, FIELDS[..count].iter().map(|name| (*name, self.part())).collect())
    }

    /// A table with one or two keys, which need not be its first fields.
    fn keyed_table(&mut self) -> Base {
        let mut fields: Vec<_> =
            FIELDS[..3].iter().map(|name| (*name, Base::Nat.of(Quantity::Any))).collect();
        fields[0].1 = self.part();
        let keys = FIELDS[1..self.rng.usize(2..=3)].to_vec();
        self.rng.shuffle(&mut fields);
        Base::Table(keys, Base::Record(Vec::new(), fields).of(Quantity::One).into())
    }

    fn pair(&mut self) -> Base {
        let parameters = [PARAMETER, Symbol::short("U")]
            .map(|name| TypeParameter { name, modifiers: Modifiers::ASSET });
        let fields = parameters.map(|each| Base::Parameter(each.name).of(Quantity::Any));
        let before = self.declarations.len();
        self.declare(
            PAIR,
            Modifiers::NONE,
            Base::Record(Vec::new(), FIELDS.into_iter().zip(fields).collect()),
        );
        if let Some(declared) = self.declarations.get_mut(before) {
            declared.parameters = parameters.to_vec();
        }
        Base::Named(PAIR, vec![self.part().base, self.part().base])
    }

    /// A type with a name of its own.
    fn numbered(&mut self, modifiers: Modifiers, base: Base) -> Base {
        self.declare(Symbol::new(&format!("N{}", self.declarations.len())), modifiers, base)
    }

    fn large(&mut self, dimension: Dimension, size: usize) -> Vec<Base> {
        let plain = [Modifiers::NONE, Modifiers::FUNGIBLE, Modifiers::UNIQUE];
        match dimension {
            Dimension::Fields => vec![self.wide(size)],
            Dimension::TypeDepth => vec![self.deep(size.min(MAX_LAYERS))],
            Dimension::UniqueValues => {
                let modifiers =
                    [Modifiers::UNIQUE, SEAT, SEAT.and(Modifiers::CONSUMABLE)][self.rng.usize(..3)];
                vec![self.numbered(modifiers, Base::Nat)]
            }
            Dimension::Types => {
                let declare = |_| {
                    let modifiers = plain[self.rng.usize(..plain.len())];
                    self.numbered(modifiers, Base::Nat)
                };
                (0..size).map(declare).collect()
            }
            _ => Vec::new(),
        }
    }

    /// A record of many fields, a name for one, or a table of them.
    fn wide(&mut self, width: usize) -> Base {
        let field = |at| {
            let ty = match self.rng.usize(..width) {
                0 => self.part(),
                1 if self.rng.bool() => Base::Bool.of(Quantity::One),
                _ => Base::Nat.of(Quantity::Any),
            };
            (Symbol::new(&format!("p{at}")), ty)
        };
        let mut fields: Vec<_> = (0..width).map(field).collect();
        if self.rng.bool() {
            fields[width - 1].1 = self.part();
        }
        let keys = [0..0, 0..1, width - 2..width - 1, 0..width][self.rng.usize(..4)].clone();
        let keys: Vec<_> = fields[keys].iter().map(|(name, _)| *name).collect();
        match self.rng.u8(..8) {
            0 => Base::Table(keys, Base::Record(Vec::new(), fields).of(Quantity::One).into()),
            1..4 => {
                let modifiers =
                    [Modifiers::NONE, Modifiers::ASSET, Modifiers::UNIQUE][self.rng.usize(..3)];
                self.numbered(modifiers, Base::Record(keys, fields))
            }
            _ => Base::Record(keys, fields),
        }
    }

    /// Records, lists or names within each other, or some of each.
    fn deep(&mut self, layers: usize) -> Base {
        let (mut ty, only) = (self.scalar(), self.rng.u8(..6));
        for _ in 0..layers {
            ty = match if only < 4 { only } else { self.rng.u8(..4) } {
                0 => Base::list(ty).of(Quantity::Any),
                1 => self.numbered(Modifiers::NONE, ty.base).of(Quantity::One),
                _ => Base::Record(Vec::new(), vec![(FIELDS[0], ty)]).of(Quantity::One),
            };
        }
        ty.base
    }

    fn compound(&mut self, with_maps: bool) -> Type {
        match self.rng.u8(..12) {
            10 if with_maps => self.keyed_table().of(Quantity::Any),
            10 | 11 if self.rng.u8(..4) == 0 => {
                Base::Record(Vec::new(), Vec::new()).of(Quantity::One)
            }
            10 | 11 => self.pair().of(Quantity::One),
            0..3 if with_maps => {
                let key =
                    if self.rng.u8(..5) == 0 { self.part() } else { Base::Nat.of(Quantity::Any) };
                Base::map(key, self.part()).of(Quantity::Any)
            }
            0..6 => Base::list(self.part()).of(Quantity::Any),
            6..8 => self.record().of(Quantity::One),
            _ => {
                let (name, modifiers) = WRAPPERS[self.rng.usize(..WRAPPERS.len())];
                let base = match self.rng.u8(..6) {
                    _ if modifiers == Modifiers::FUNGIBLE => Base::list(self.part()),
                    0 => Base::list(self.part()),
                    1 => self.part().base,
                    _ => self.record(),
                };
                self.declare(Symbol::new(name), modifiers, base).of(Quantity::One)
            }
        }
    }
}
