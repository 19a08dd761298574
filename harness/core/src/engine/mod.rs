//! The harness itself, for the `twinstep-report` and `twinstep-command` crates.
//!
//! This module is not part of the public API: it changes with those crates, in any release.

mod audit;
pub mod campaign;
mod case;
mod cause;
mod debugger;
mod directive_line;
mod explore;
mod external;
mod guard;
mod interpret;
mod lockstep;
mod merging;
mod policy;
mod profile;
mod record;
mod repeat;
mod replay;
mod schedule;
mod semantics;
mod setup;
mod shell;
mod shrink;
mod stale;
mod verdict;

pub use audit::{Audit, Replayed};
pub use case::{CASE_FORMAT, Case, Directives};
pub use explore::{Exploration, Reached, explore};
pub use external::{Pattern, Reading, kill_children, read_reply, serve};
pub use guard::{STACK_BYTES, guarded};
pub use interpret::interpret;
pub use lockstep::{Lockstep, ONE_SIDED, Panel, Progress, Session, Watcher};
pub use merging::check_merging;
pub use policy::Policy;
pub use record::{Aftermath, Broken, Moment, RECORD_FORMAT, Record, SideVerdict};
pub use repeat::Reproduced;
pub use replay::{Failure, case_files, replay, unmet, unmet_apart_from_the_run};
pub use schedule::{Pick, Replay, Schedule, Scheduler};
pub use semantics::{Program, Semantics};
pub use setup::Setup;
pub use shell::{program_name, set_program_name, shell_words};
pub use shrink::{Oracle, Shrinking, Stray, shrink, shrink_divergence};
pub use stale::stale_schedule;
pub use verdict::{Divergence, Kind, Verdict};

pub use crate::text::{decode, read_bytes, streams};
pub use debugger::{Debugger, Goal};
pub use profile::{Costs, profile};
