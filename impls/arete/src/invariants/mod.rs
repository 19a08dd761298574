//! What fractional permissions promise, checked on snapshots.

mod follower;

use std::collections::BTreeMap;

use num_rational::BigRational;
use num_traits::{One, Signed};
use twinstep_core::snapshot::Value;
use twinstep_core::track::Follower;
use twinstep_core::{Invariants, Observation, Violation};

use crate::check::Program;
use crate::observe::key;

pub const NOT_NEGATIVE: &str = "not_negative";
pub const WRITER_ALONE: &str = "writer_alone";
pub const AT_MOST_WHOLE: &str = "at_most_whole";

/// Permission 1, in the units that most permissions are a whole number of.
const WHOLE: i128 = 1 << 62;

#[derive(Default)]
pub struct Checker {
    /// By node index; used for cells alone.
    claims: Vec<Claims>,
    /// The parts of those claims that are not a whole number of units.
    rests: BTreeMap<usize, BigRational>,
    /// The cells that have a reader.
    read: Vec<usize>,
    shape: u64,
    follower: follower::Totals,
}

/// The permissions of all the pointers to one cell.
#[derive(Clone, Copy, Default)]
struct Claims {
    units: i128,
    readers: u32,
    has_writer: bool,
}

/// A fraction such as `3/4`, if it is a whole number of units.
fn in_units(fraction: &str) -> Option<i128> {
    if let &[parts @ b'0'..=b'9', b'/', per @ (b'2' | b'4' | b'8')] = fraction.as_bytes() {
        return Some(i128::from(parts - b'0') << (62 - (per - b'0').trailing_zeros()));
    }
    let slash = fraction.bytes().position(|byte| byte == b'/')?;
    let (parts, per): (i64, i64) =
        (fraction[..slash].parse().ok()?, fraction[slash + 1..].parse().ok()?);
    (per > 0 && per.count_ones() == 1).then(|| i128::from(parts) << (62 - per.trailing_zeros()))
}

/// The traits are an offset, a module, a path, an odd fraction and a pointer to a freed cell.
fn shape(threads: u64, traits: [bool; 5]) -> u64 {
    traits.iter().fold(threads.min(3), |shape, &has| shape << 1 | u64::from(has))
}

impl Checker {
    /// Counts a permission that is no whole number of units, and returns its sign.
    #[cold]
    fn claim_rest(&mut self, cell: Option<usize>, fraction: &str) -> i128 {
        let rest: BigRational = fraction.parse().unwrap_or_default();
        let sign = i128::from(rest.is_positive()) - i128::from(rest.is_negative());
        if let Some(cell) = cell {
            *self.rests.entry(cell).or_default() += rest;
        }
        sign
    }

    fn total(&self, cell: usize) -> BigRational {
        let rest = self.rests.get(&cell).cloned().unwrap_or_default();
        BigRational::new(self.claims[cell].units.into(), WHOLE.into()) + rest
    }

    fn exceeds_whole(&self, cell: usize) -> bool {
        if self.rests.contains_key(&cell) {
            self.total(cell) > BigRational::one()
        } else {
            self.claims[cell].units > WHOLE
        }
    }
}

impl Invariants<Program> for Checker {
    fn start(&mut self, _program: &Program) {
        self.follower.reset();
    }

    fn check(&mut self, seen: &Observation<'_>, broken: &mut Vec<Violation>) {
        let state = seen.state;
        self.shape = 0;
        if state.root_node().attr(key::OVERDRAWN).is_some() {
            return;
        }
        let mut report = |invariant, detail: &dyn Fn() -> String| {
            if broken.iter().all(|known| known.invariant != invariant) {
                broken.push(Violation::new(invariant, detail()));
            }
        };
        self.claims.clear();
        self.claims.resize(state.node_count(), Claims::default());
        self.rests.clear();
        self.read.clear();
        let (mut threads, mut traits) = (0, [false; 5]);
        for node in state.nodes() {
            threads += u64::from(node.kind() == key::THREAD);
            traits[0] |= node.kind() == key::OFFSET;
            traits[1] |= node.kind() == key::MODULE;
            if node.kind() != key::POINTER {
                continue;
            }
            let (mut cell, mut is_freed, mut units, mut rest) = (None, false, 0, None);
            for entry in node.entries() {
                match (entry.key, entry.value) {
                    (key::ADDRESS, Value::Node(index)) => cell = Some(index),
                    (key::ADDRESS, Value::Int(_) | Value::Dangling) => is_freed = true,
                    (key::PATH, _) => traits[2] = true,
                    (key::PERMISSION, Value::Int(whole)) => units = i128::from(whole) * WHOLE,
                    (key::PERMISSION, Value::Text(fraction)) => match in_units(fraction) {
                        Some(exact) => units = exact,
                        None => rest = Some(fraction),
                    },
                    _ => {}
                }
            }
            let sign = rest.map_or(units.signum(), |rest| self.claim_rest(cell, rest));
            traits[3] |= rest.is_some();
            traits[4] |= is_freed && sign == 0;
            if sign < 0 {
                report(NOT_NEGATIVE, &|| format!("{} has a negative permission", node.name()));
            }
            if is_freed && sign != 0 {
                report(Violation::DANGLING, &|| format!("{} may read a freed cell", node.name()));
            }
            if let Some(cell) = cell {
                let claims = &mut self.claims[cell];
                if sign > 0 && claims.readers == 0 {
                    self.read.push(cell);
                }
                claims.units += units;
                claims.readers += u32::from(sign > 0);
                claims.has_writer |= units == WHOLE;
            }
        }
        for &index in &self.read {
            let claims = self.claims[index];
            let cell = || state.at(index).name();
            if claims.has_writer && claims.readers > 1 {
                report(WRITER_ALONE, &|| format!("{} has a writer and another reader", cell()));
            }
            if self.exceeds_whole(index) {
                let detail =
                    || format!("the permissions to {} sum to {}", cell(), self.total(index));
                report(AT_MOST_WHOLE, &detail);
            }
        }
        self.shape = shape(threads, traits);
    }

    fn shape(&self) -> Option<u64> {
        Some(self.shape)
    }

    fn follower(&mut self) -> Option<&mut dyn Follower> {
        Some(&mut self.follower)
    }

    fn needs_history(&self) -> bool {
        false
    }
}
