//! What stays the same through one program and differs between programs (swarm testing).

use super::dice::Dice;
use super::features::*;
use crate::syntax::{RegionType, Revision};
use twinstep_core::Features;

/// How many bytes at the start of the input choose the style.
pub const STYLE_BYTES: usize = 12;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Dialect {
    March31,
    April08,
    /// Only what both revisions accept.
    Common,
}

/// The groups of actions that a program stresses or leaves out together.
#[derive(Clone, Copy)]
pub enum Area {
    Heap,
    Control,
    Errors,
    Reshaping,
    FailedReshaping,
    Finalizers,
    Behaviors,
}

impl Area {
    const ALL: [Self; 7] = [
        Self::Heap,
        Self::Control,
        Self::Errors,
        Self::Reshaping,
        Self::FailedReshaping,
        Self::Finalizers,
        Self::Behaviors,
    ];
}

pub struct Style {
    pub dialect: Dialect,
    /// The factor on the weights of each [`Area`].
    emphases: [usize; Area::ALL.len()],
    /// Seeds the factor on the weight of each action.
    mix: [usize; 5],
    pub errors: bool,
    pub finalizers: bool,
    pub busy_finalizers: bool,
    pub forbidden_changes: bool,
    pub reshaping: bool,
    pub merging: bool,
    /// Whether a statement that is known to be ill typed is written.
    pub type_errors: bool,
    /// Without them every call is followed by `rethrow`, so that an error ends its behaviour.
    pub conditions: bool,
    pub concurrent: bool,
    pub always_concurrent: bool,
    pub waiting_sends: bool,
    /// Roughly how many actions the input is to become.
    pub length: usize,
    /// A frame with more variables than this drops some.
    pub variables: usize,
    /// The percentage of operands that are copied rather than moved.
    pub aliasing: usize,
    /// The percentage of temporaries that are kept.
    pub hoarding: usize,
    /// The percentage of a new object's fields that take an existing value.
    pub linking: usize,
    /// The percentage of structures that double in size, again and again.
    pub growth: usize,
    pub reuses_names: bool,
    pub region_types: &'static [RegionType],
    /// Seeds the declarations.
    pub declarations: Dice,
}

impl Style {
    pub fn new(bytes: [u8; STYLE_BYTES], revision: Revision, features: &Features) -> Self {
        use RegionType::{Arena, Gc, Rc};
        let dialect = match revision {
            _ if !features.has(REVISION_SPECIFIC) => Dialect::Common,
            Revision::March31 => Dialect::March31,
            Revision::April08 => Dialect::April08,
        };
        let concurrent = dialect == Dialect::April08 && features.has(CONCURRENCY);
        let always_concurrent = concurrent && features.has(ALWAYS_CONCURRENT);
        let [length, variables, aliasing, linking, regions, declarations, areas, mix @ ..] =
            bytes.map(usize::from);
        let (errors, finalizers, reshaping) =
            (features.has(ERRORS), features.has(FINALIZERS), features.has(RESHAPING));
        let emphasis = |area: Area| match area {
            Area::Heap | Area::Control => 2,
            Area::Errors => usize::from(errors) * [3, 0, 2, 5][areas & 3],
            Area::Reshaping => usize::from(reshaping) * [2, 0, 1, 4][areas >> 2 & 3],
            Area::FailedReshaping => usize::from(errors && reshaping) * [2, 0, 1, 4][areas & 3],
            Area::Finalizers => usize::from(finalizers) * [2, 0, 1, 4][areas >> 4 & 3],
            Area::Behaviors => {
                usize::from(concurrent) * [2, usize::from(always_concurrent) * 3, 1, 4][areas >> 6]
            }
        };
        Self {
            dialect,
            emphases: Area::ALL.map(emphasis),
            mix,
            errors,
            finalizers,
            reshaping: emphasis(Area::Reshaping) > 0,
            busy_finalizers: features.has(BUSY_FINALIZERS),
            forbidden_changes: features.has(FORBIDDEN_CHANGES),
            merging: features.has(MERGING),
            type_errors: features.has(TYPE_ERRORS),
            conditions: dialect != Dialect::April08 || features.has(CONDITIONS),
            concurrent: emphasis(Area::Behaviors) > 0,
            always_concurrent,
            waiting_sends: features.has(WAITING_SENDS),
            length: [5, 3, 4, 4, 5, 6, 7, 10][length % 8],
            growth: [5, 10, 10, 20, 20, 30, 40, 62][length / 8 % 8],
            variables: [5, 4, 6, 9][variables % 4],
            aliasing: [50, 20, 70, 90][aliasing % 4],
            hoarding: [10, 2, 5, 30][aliasing / 4 % 4],
            linking: [50, 20, 70, 90][linking % 4],
            reuses_names: dialect != Dialect::Common && variables & 4 != 0,
            region_types: [&[Rc, Rc, Gc, Arena][..], &[Rc], &[Rc, Gc], &[Rc, Gc, Gc, Arena]]
                [regions % 4],
            declarations: Dice::new(declarations as u64),
        }
    }

    /// The factor on the weight of the action with this index. That of the first is never 0.
    pub fn liking(&self, index: usize, area: Area) -> usize {
        let seed = self.mix[index % self.mix.len()] << 8 | index;
        let taste = Dice::new(seed as u64).pick(&[0, 1, 1, 2, 2, 6]);
        self.emphases[area as usize] * taste.max(usize::from(index == 0))
    }
}
