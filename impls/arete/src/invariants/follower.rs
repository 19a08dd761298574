//! The same invariants, on the pointers that a step changed.

use num_rational::BigRational;
use num_traits::{One, Signed, Zero};
use twinstep_core::snapshot::{Node, Value};
use twinstep_core::track::{Changes, Follower, Judgement};

use super::{WHOLE, shape};
use crate::observe::key;

/// What one node adds to the totals.
#[derive(Clone, Default)]
struct Claim {
    cell: Option<u32>,
    units: i128,
    /// A permission that is no whole number of units.
    rest: Option<Box<BigRational>>,
    reads: bool,
    /// One bit for each of the shape's traits, and one for being a thread.
    traits: u8,
}

const OFFSET: u8 = 1;
const MODULE: u8 = 2;
const PATH: u8 = 4;
const REST: u8 = 8;
const FREED: u8 = 16;
const THREAD: u8 = 32;

/// The permissions of all the pointers to one cell.
#[derive(Clone, Default)]
struct Total {
    units: i128,
    rest: Option<Box<BigRational>>,
    readers: i32,
    writers: i32,
}

#[derive(Default)]
pub struct Totals {
    /// Both by node index.
    claims: Vec<Claim>,
    totals: Vec<Total>,
    /// How many nodes have each trait.
    counts: [i32; 6],
    raised: Vec<u32>,
    is_overdrawn: bool,
}

/// `None` if the pointer breaks an invariant by itself.
fn pointer_claim(pointer: Node<'_>) -> Option<Claim> {
    let (mut claim, mut is_freed, mut parts) = (Claim::default(), false, None);
    for entry in pointer.entries() {
        match (entry.key, entry.value) {
            (key::ADDRESS, Value::Node(cell)) => claim.cell = Some(cell as u32),
            (key::ADDRESS, Value::Int(_)) => is_freed = true,
            (key::PATH, _) => claim.traits |= PATH,
            (key::PERMISSION, Value::Int(number)) => match parts.replace(number) {
                None => {}
                Some(parts) if number > 0 && number & (number - 1) == 0 => {
                    claim.units = i128::from(parts) << (62 - number.trailing_zeros());
                }
                Some(parts) => {
                    claim.rest = Some(Box::new(BigRational::new(parts.into(), number.into())));
                }
            },
            (key::PERMISSION, Value::Text(text)) => claim.rest = Some(Box::new(text.parse().ok()?)),
            _ => {}
        }
    }
    let is_negative = claim.units < 0 || claim.rest.as_ref().is_some_and(|rest| rest.is_negative());
    claim.reads = claim.units > 0 || claim.rest.is_some();
    claim.traits |= REST * u8::from(claim.rest.is_some()) + FREED * u8::from(is_freed);
    (!(is_negative || is_freed && claim.reads)).then_some(claim)
}

fn traits(node: Node<'_>) -> u8 {
    let own = THREAD * u8::from(node.kind() == key::THREAD);
    node.entries().fold(own, |traits, entry| match entry.value {
        Value::Symbol(key::OFFSET) => traits | OFFSET,
        Value::Symbol(key::MODULE) => traits | MODULE,
        _ => traits,
    })
}

impl Total {
    fn add(&mut self, claim: &Claim, sign: i32) {
        self.units += i128::from(sign) * claim.units;
        self.readers += sign * i32::from(claim.reads);
        self.writers += sign * i32::from(claim.units == WHOLE);
        if let Some(rest) = claim.rest.as_deref() {
            let mut sum = self.rest.take().unwrap_or_default();
            *sum += if sign > 0 { rest.clone() } else { -rest };
            self.rest = Some(sum).filter(|sum| !sum.is_zero());
        }
    }

    fn is_sound(&self) -> bool {
        let is_within = match self.rest.as_deref() {
            Some(rest) => BigRational::new(self.units.into(), WHOLE.into()) + rest <= One::one(),
            None => self.units <= WHOLE,
        };
        is_within && (self.writers == 0 || self.readers == 1)
    }
}

impl Totals {
    pub fn reset(&mut self) {
        self.claims.clear();
        self.totals.clear();
        self.raised.clear();
        (self.counts, self.is_overdrawn) = ([0; 6], false);
    }

    fn count_traits(&mut self, before: u8, now: u8) {
        for (bit, count) in self.counts.iter_mut().enumerate() {
            *count += i32::from(now >> bit & 1) - i32::from(before >> bit & 1);
        }
    }
}

impl Follower for Totals {
    fn follow(&mut self, changes: &Changes<'_>) -> Judgement {
        // It voids the invariants for the rest of the run.
        self.is_overdrawn |= changes.root().attr(key::OVERDRAWN).is_some();
        if self.is_overdrawn {
            return Judgement::Holds;
        }
        if self.claims.len() < changes.index_bound() {
            self.claims.resize(changes.index_bound(), Claim::default());
            self.totals.resize(changes.index_bound(), Total::default());
        }
        for index in changes.changed() {
            let now = match changes.get(index) {
                Some(node) if node.kind() == key::POINTER => match pointer_claim(node) {
                    Some(claim) => claim,
                    None => return Judgement::Suspect,
                },
                node => Claim { traits: node.map_or(0, traits), ..Claim::default() },
            };
            let before = &self.claims[index];
            if let Some(cell) = before.cell {
                self.totals[cell as usize].add(before, -1);
            }
            if let Some(cell) = now.cell {
                self.totals[cell as usize].add(&now, 1);
                self.raised.push(cell);
            }
            if before.traits != now.traits {
                self.count_traits(before.traits, now.traits);
            }
            self.claims[index] = now;
        }
        let is_sound = self.raised.drain(..).all(|cell| self.totals[cell as usize].is_sound());
        if is_sound { Judgement::Holds } else { Judgement::Suspect }
    }

    fn shape(&self) -> u64 {
        let [traits @ .., threads] = self.counts;
        if self.is_overdrawn { 0 } else { shape(threads as u64, traits.map(|count| count > 0)) }
    }
}
