//! What one node's edges add to the tallies of others, and what must hold of each edge by itself.

use twinstep_core::snapshot::{Node, Value};

use super::follower::{Facts, Suspect, Tallies, require};
use super::graph::{Kind, Owner};
use crate::observe::key;

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Effect {
    pub target: u32,
    pub role: Role,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    /// It counts towards the target's `rc`, and nothing else.
    Holding,
    /// A stack holds into the target's region.
    Stacked {
        region: u32,
        thread: u32,
    },
    /// Another region, a cown or a behaviour holds into the target's region.
    Entering {
        region: u32,
        from: u32,
    },
    Waiting,
    Reading,
    Writing,
}

/// Numbers that come and go, of which it tells whether they are all the same.
#[derive(Default)]
pub struct Votes {
    pub count: i64,
    sum: i64,
    squares: i128,
}

impl Votes {
    pub fn add(&mut self, number: u32, sign: i64) {
        self.count += sign;
        self.sum += sign * i64::from(number);
        self.squares += i128::from(sign) * i128::from(number) * i128::from(number);
    }

    /// The one number that they all are. Just then is their variance 0.
    pub fn sole(&self) -> Option<u32> {
        let is_even = self.squares * i128::from(self.count) == i128::from(self.sum).pow(2);
        (self.count > 0 && is_even).then(|| (self.sum / self.count) as u32)
    }
}

#[derive(Default)]
pub struct Tally {
    /// All holders but those on a stack that hold into a region.
    pub holders: i64,
    pub stacked: i64,
    pub readers: i64,
    pub writers: i64,
    pub waiting: i64,
    /// Of a region: the thread of each stack holder, and the owner of each other way in.
    pub threads: Votes,
    pub entrances: Votes,
}

impl Tally {
    pub fn add(&mut self, role: Role, sign: i64) {
        *match role {
            Role::Holding | Role::Entering { .. } => &mut self.holders,
            Role::Stacked { .. } => &mut self.stacked,
            Role::Waiting => &mut self.waiting,
            Role::Reading => &mut self.readers,
            Role::Writing => &mut self.writers,
        } += sign;
    }
}

impl Tallies {
    pub fn effects_of(&mut self, node: Node<'_>, effects: &mut Vec<Effect>) -> Result<(), Suspect> {
        let index = node.index() as u32;
        let holder = *self.facts(index);
        self.pass += 1;
        // A reference is the name of a field, and then an edge under the same key.
        let mut field_of = None;
        for entry in node.entries() {
            let is_value = entry.is_slot || entry.key == key::CONTENT;
            let Value::Node(target) = entry.value else {
                field_of = Some((entry.key, entry.is_slot));
                continue;
            };
            let mut add = |role| effects.push(Effect { target: target as u32, role });
            let known = &mut self.nodes[target];
            if is_value {
                let by_reference = field_of.take() == Some((entry.key, entry.is_slot));
                match (known.facts.kind, known.facts.owner) {
                    (Kind::Cown, _) if by_reference => require(holder.kind != Kind::Cown)?,
                    (Kind::Cown, _) => add(Role::Holding),
                    (Kind::Object, home) => add(self.role(index, &holder, home)?),
                    _ => return Err(Suspect),
                }
            } else if matches!(entry.key, key::READ | key::WRITE | key::RESULT) {
                if std::mem::replace(&mut known.visit.0, self.pass) != self.pass {
                    add(Role::Holding);
                    if holder.kind == Kind::Behavior {
                        add(Role::Waiting);
                    }
                }
                if holder.kind == Kind::Thread {
                    add(if entry.key == key::READ { Role::Reading } else { Role::Writing });
                }
            }
        }
        Ok(())
    }

    /// The role of a hold on an object that lives at `home`.
    #[inline]
    fn role(&self, index: u32, holder: &Facts, home: Owner) -> Result<Role, Suspect> {
        let place = match (holder.kind, holder.owner) {
            (Kind::Frame, _) => Some(holder.place),
            (_, Owner::Frame(frame)) => Some(self.facts(frame).place),
            _ => None,
        };
        Ok(match (home, place, holder.owner) {
            (Owner::None, ..) => Role::Holding,
            (Owner::Region(region), Some((thread, _)), _) => Role::Stacked { region, thread },
            (Owner::Frame(home), Some((thread, depth)), _) => {
                let home = self.facts(home).place;
                require(home.0 == thread && (holder.kind == Kind::Frame || home.1 <= depth))?;
                Role::Holding
            }
            (Owner::Region(region), None, Owner::Region(own)) if own == region => Role::Holding,
            (Owner::Region(region), None, Owner::Region(from)) => Role::Entering { region, from },
            (Owner::Region(region), ..) if matches!(holder.kind, Kind::Cown | Kind::Behavior) => {
                Role::Entering { region, from: index }
            }
            _ => return Err(Suspect),
        })
    }
}
