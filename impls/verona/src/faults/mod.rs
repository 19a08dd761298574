//! Realistic bugs that can be switched on in `fast`, to measure the harness.

mod table;

use twinstep_core::{Switch, Switches};

pub use self::table::Fault;
use crate::syntax::Revision;

pub type Faults = Switches<Fault>;

/// The faults that some program of the revision can show.
pub fn table(revision: Revision) -> Vec<twinstep_core::Fault> {
    let applies = |fault: &&Fault| fault.only_in().is_none_or(|only| only == revision);
    Fault::ALL.iter().filter(applies).map(|fault| fault.info()).collect()
}

impl Fault {
    fn only_in(self) -> Option<Revision> {
        use Fault::*;
        match self {
            MergeKeepsEntryPoint => Some(Revision::March31),
            ReadyIgnoresDescendants
            | CownSwapSkipsStackCount
            | FreedCownKeepsContent
            | ResultCownCountedTwice
            | EndSkipsSecondDrain
            | WhenQueuesPerName
            | LoadSkipsCown
            | ImmutableKeepsCown
            | StoreIntoReadonly
            | CownRefEscapes
            | CapturedRegionLooksFree
            | MergeAliases
            | ExtractLeavesSourceBusy
            | ReaderReshapes
            | RaisePassesAsThrow
            | CownStoreUntyped
            | ReadyIgnoresDying
            | DetachedChildStaysBusy
            | WhenKeepsSurplusCount
            | ReadWinsOverWrite
            | LongQueueLosesOrder
            | ReaderWakesNoReader
            | FourthReaderWaits
            | WriterJoinsLastReader
            | FirstReaderOutUnmarks
            | ReadSkipsInc
            | ReadonlyStillCounts
            | ReadonlyStopsAtThreeLevels
            | UnmarkRootOnly
            | FreedCownKeepsInnerCown
            | ReusedCownKeepsContent
            | ReusedThreadKeepsCowns => Some(Revision::April08),
            // Their witnesses are programs of 04-08.
            _ if self.info().unseen_batch.is_some() => Some(Revision::April08),
            _ => None,
        }
    }
}
