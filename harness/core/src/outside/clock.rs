//! The CPU time of child processes. Only Linux tells it, through `/proc`.

use super::child::live_groups;
use std::sync::atomic::{AtomicU64, Ordering};

/// `/proc` counts in these, whatever the kernel's own rate.
const TICKS_PER_SECOND: f64 = 100.0;

/// The ticks of killed grandchildren, which no process of ours has waited for.
static ORPHANED: AtomicU64 = AtomicU64::new(0);

struct Usage {
    id: u32,
    group: u32,
    own: u64,
    reaped: u64,
}

fn usage(process: &str) -> Option<Usage> {
    let stat = std::fs::read_to_string(format!("/proc/{process}/stat")).ok()?;
    // The name, in brackets, may hold spaces.
    let fields: Vec<_> = stat.rsplit_once(") ")?.1.split(' ').collect();
    let number = |at: usize| fields.get(at)?.parse::<u64>().ok();
    Some(Usage {
        id: stat.split(' ').next()?.parse().ok()?,
        group: number(2)? as u32,
        own: number(11)? + number(12)?,
        reaped: number(13)? + number(14)?,
    })
}

fn ticks(wanted: impl Fn(&Usage) -> bool) -> u64 {
    let entries = std::fs::read_dir("/proc").into_iter().flatten().flatten();
    let names = entries.filter_map(|entry| entry.file_name().into_string().ok());
    let usages = names.filter(|name| name.parse::<u32>().is_ok()).filter_map(|name| usage(&name));
    usages.filter(wanted).map(|usage| usage.own + usage.reaped).sum()
}

/// Notes the time of what `leader` has started, before all of it is killed.
pub(super) fn note_followers(leader: u32) {
    ORPHANED
        .fetch_add(ticks(|usage| usage.group == leader && usage.id != leader), Ordering::Relaxed);
}

/// The CPU seconds of all children so far, living or not.
pub(crate) fn children_seconds() -> f64 {
    let groups = live_groups();
    let living = if groups.is_empty() { 0 } else { ticks(|usage| groups.contains(&usage.group)) };
    let reaped = usage("self").map_or(0, |own| own.reaped);
    (living + reaped + ORPHANED.load(Ordering::Relaxed)) as f64 / TICKS_PER_SECOND
}
