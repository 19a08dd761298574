//! What fractional permissions promise, checked on snapshots.

use num_rational::BigRational;
use num_traits::{One, Signed, Zero};
use twinstep_core::snapshot::{Node, Value};
use twinstep_core::{Invariants, Observation, Violation};

use crate::observe::key;
use crate::statics::Program;

pub const NOT_NEGATIVE: &str = "not_negative";
pub const WRITER_ALONE: &str = "writer_alone";
pub const AT_MOST_WHOLE: &str = "at_most_whole";

/// Permission 1, in the units that most permissions are a whole number of.
const WHOLE: i128 = 1 << 62;

#[derive(Default)]
pub struct Checker {
    /// By node index; used for cells alone.
    claims: Vec<Claims>,
    shape: u64,
}

/// The permissions of all the pointers to one cell.
#[derive(Clone, Default)]
struct Claims {
    units: i128,
    /// The part that is not a whole number of units.
    rest: Option<Box<BigRational>>,
    readers: u32,
    has_writer: bool,
}

/// What one pointer says of itself.
struct Claim<'a> {
    address: Option<Value<'a>>,
    units: i128,
    rest: Option<BigRational>,
    has_path: bool,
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

impl<'a> Claim<'a> {
    fn of(pointer: Node<'a>) -> Self {
        let mut claim = Self { address: None, units: 0, rest: None, has_path: false };
        for entry in pointer.entries() {
            match (entry.key, entry.value) {
                (key::ADDRESS, address) => claim.address = Some(address),
                (key::PATH, _) => claim.has_path = true,
                (key::PERMISSION, Value::Int(whole)) => claim.units = i128::from(whole) * WHOLE,
                (key::PERMISSION, Value::Text(fraction)) => match in_units(fraction) {
                    Some(units) => claim.units = units,
                    None => claim.rest = fraction.parse().ok(),
                },
                _ => {}
            }
        }
        claim
    }

    fn sign(&self) -> i128 {
        match &self.rest {
            Some(rest) => i128::from(rest.is_positive()) - i128::from(rest.is_negative()),
            None => self.units.signum(),
        }
    }
}

impl Claims {
    fn total(&self) -> BigRational {
        let rest = self.rest.as_deref().cloned().unwrap_or_else(BigRational::zero);
        BigRational::new(self.units.into(), WHOLE.into()) + rest
    }

    fn exceeds_whole(&self) -> bool {
        if self.rest.is_some() { self.total() > BigRational::one() } else { self.units > WHOLE }
    }
}

impl Invariants<Program> for Checker {
    fn start(&mut self, _program: &Program) {}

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
        let (mut threads, mut traits) = (0, [false; 5]);
        for node in state.nodes() {
            threads += u64::from(node.kind() == key::THREAD);
            traits[0] |= node.kind() == key::OFFSET;
            traits[1] |= node.kind() == key::MODULE;
            if node.kind() != key::POINTER {
                continue;
            }
            let claim = Claim::of(node);
            let sign = claim.sign();
            traits[2] |= claim.has_path;
            traits[3] |= claim.rest.is_some();
            if sign < 0 {
                report(NOT_NEGATIVE, &|| format!("{} has a negative permission", node.name()));
            }
            match claim.address {
                Some(Value::Node(cell)) => {
                    let claims = &mut self.claims[cell];
                    claims.units += claim.units;
                    claims.readers += u32::from(sign > 0);
                    claims.has_writer |= claim.units == WHOLE;
                    if let Some(rest) = claim.rest {
                        **claims.rest.get_or_insert_default() += rest;
                    }
                }
                Some(Value::Int(_) | Value::Dangling) if sign != 0 => {
                    report(Violation::DANGLING, &|| {
                        format!("{} may read a freed cell", node.name())
                    });
                }
                Some(Value::Int(_)) => traits[4] = true,
                _ => {}
            }
        }
        for (index, claims) in self.claims.iter().enumerate().filter(|(_, c)| c.readers > 0) {
            let cell = || state.at(index).name();
            if claims.has_writer && claims.readers > 1 {
                report(WRITER_ALONE, &|| format!("{} has a writer and another reader", cell()));
            }
            if claims.exceeds_whole() {
                let detail = || format!("the permissions to {} sum to {}", cell(), claims.total());
                report(AT_MOST_WHOLE, &detail);
            }
        }
        self.shape = traits.iter().fold(threads.min(3), |shape, &has| shape << 1 | u64::from(has));
    }

    fn shape(&self) -> Option<u64> {
        Some(self.shape)
    }
}
