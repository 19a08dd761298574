//! The types of a generated program.

use crate::syntax::{Base, Modifiers, Quantity, Type, TypeDeclaration, TypeParameter};
use fastrand::Rng;
use twinstep_core::Symbol;

/// A consumable wrapper, which is the only way to be rid of an asset that is not consumable.
pub const BIN: Symbol = Symbol::short("Bin");
pub const PARAMETER: Symbol = Symbol::short("T");

const FIELDS: [Symbol; 2] = [Symbol::short("p"), Symbol::short("q")];
const COIN: Modifiers = Modifiers::FUNGIBLE.and(Modifiers::ASSET);
const SEAT: Modifiers = Modifiers::UNIQUE.and(Modifiers::ASSET);
const SCALARS: [(&str, Modifiers); 6] = [
    ("Coin", COIN.and(Modifiers::CONSUMABLE)),
    ("Gold", COIN),
    ("Seat", SEAT.and(Modifiers::IMMUTABLE)),
    ("Pass", SEAT.and(Modifiers::CONSUMABLE)),
    ("Tag", Modifiers::NONE),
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
        let count = self.rng.usize(1..=FIELDS.len());
        let keys = FIELDS[..self.rng.usize(..=count)].to_vec();
        Base::Record(keys, FIELDS[..count].iter().map(|name| (*name, self.part())).collect())
    }

    fn compound(&mut self, with_maps: bool) -> Type {
        match self.rng.u8(..10) {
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
