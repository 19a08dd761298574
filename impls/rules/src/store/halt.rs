//! Where a search gives up, and why.

use crate::term::MAX_NESTING;
use std::sync::Arc;

/// The most items that a derived term may have, or bytes a string, or bits a number.
pub const MAX_ITEMS: u32 = 1_000_000;

/// Where one search gives up.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Bounds {
    /// Units of work: a rule tried, a stream's turn, or a node visited.
    pub work: u64,
    /// Nested goals.
    pub depth: u32,
}

impl Bounds {
    /// For a query that a person asks.
    pub const QUERY: Self = Self { work: 20_000_000, depth: 10_000 };
    /// For each of a campaign's many searches.
    pub const CAMPAIGN: Self = Self { work: 2_000_000, depth: 2_000 };
}

/// Why a search cannot go on.
pub enum Halt {
    Work,
    Depth,
    LargeTerm,
    /// This variable is bound to a term that holds it.
    Cyclic(Arc<str>),
    /// A primitive was given a term that is still open, as described here.
    Open(Arc<str>),
    /// The compiled engine cannot do what the search can.
    NeedsSearch,
}

pub type Searched<T> = Result<T, Halt>;

impl Halt {
    /// The cause, as the end of a sentence about the search.
    pub fn describe(&self, bounds: Bounds) -> String {
        match self {
            Self::Work => format!("the limit of {} units of work (max-work)", bounds.work),
            Self::Depth => format!("the limit of {} nested goals (max-depth)", bounds.depth),
            Self::LargeTerm => {
                format!("the limit of {MAX_ITEMS} items, or {MAX_NESTING} levels, in one term")
            }
            Self::Cyclic(name) => {
                format!("a cyclic binding: ${name} would have to equal a term that contains it")
            }
            Self::Open(what) => what.to_string(),
            Self::NeedsSearch => "a goal that only the search can solve".to_owned(),
        }
    }

    /// Whether it shows a mistake in the rules, rather than a limit.
    pub fn is_mistake(&self) -> bool {
        matches!(self, Self::Cyclic(_) | Self::Open(_))
    }
}
