//! Survives an implementation that aborts, overflows its stack or never finishes a step.
//!
//! Each thread notes the case that it is about to run. When the process dies, its supervisor marks
//! those cases as suspects and starts it again. Suspects run with each side in a child process,
//! where the same death is an ordinary finding.

use super::{Campaign, Folder};
use crate::Error;
use crate::engine::lockstep::HANG_FACTOR;
use crate::engine::{Lockstep, Panel, Setup, kill_children};
use std::collections::BTreeSet;
use std::fs::{self, File};
use std::io::{Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Weak};
use std::time::Duration;

/// The exit code with which a campaign tells its supervisor that a step has hung.
pub const HUNG_EXIT_CODE: i32 = 86;

pub(super) const IN_FLIGHT: &str = "in-flight";
pub(super) const SUSPECTS: &str = "suspects";

/// The width of one thread's note.
const NOTE_BYTES: usize = 21;

pub(super) struct Vigil {
    in_flight: Option<PathBuf>,
    suspects: BTreeSet<u64>,
    timeout: Duration,
    setup: Setup,
}

fn numbers(file: &Path) -> BTreeSet<u64> {
    let text = fs::read_to_string(file).unwrap_or_default();
    text.split(|c: char| !c.is_ascii_digit()).filter_map(|word| word.parse().ok()).collect()
}

/// Marks the cases that a dead campaign was running. Returns whether any was not marked before.
///
/// # Errors
/// If the folder cannot be written.
pub fn blame_cases_in_flight(folder: &Path) -> Result<bool, Error> {
    let earlier = numbers(&folder.join(SUSPECTS));
    let all = &earlier | &numbers(&folder.join(IN_FLIGHT));
    let lines: String = all.iter().map(|number| format!("{number}\n")).collect();
    super::write_atomically(&folder.join(SUSPECTS), lines.as_bytes())?;
    Ok(all.len() > earlier.len())
}

impl Vigil {
    pub fn new(campaign: &Campaign, folder: Option<&Folder>) -> Result<Self, Error> {
        let folder = folder.filter(|_| campaign.supervised).map(Folder::path);
        let in_flight = folder.map(|folder| folder.join(IN_FLIGHT));
        if let Some(file) = &in_flight {
            File::create(file).map_err(Error::io(file))?;
        }
        let suspects = folder.map(|folder| numbers(&folder.join(SUSPECTS))).unwrap_or_default();
        // A child's own timeout, and its restart, must get the chance to come first.
        let setup = campaign.setup.clone();
        let children =
            (setup.timeout * HANG_FACTOR + Duration::from_secs(30)) * setup.sides.len() as u32;
        let timeout = if setup.is_external() { children } else { setup.timeout };
        Ok(Self { in_flight, suspects, timeout, setup })
    }

    pub fn watch(&self, panel: Panel) -> Watched {
        let notes = self.in_flight.as_ref().and_then(|f| File::options().write(true).open(f).ok());
        if notes.is_some() {
            let (pulse, timeout) = (Arc::downgrade(&panel.pairs[0].pulse), self.timeout);
            std::thread::spawn(move || exit_if_still(&pulse, timeout));
        }
        Watched {
            panel,
            setup: self.setup.clone(),
            isolated: None,
            notes,
            suspects: self.suspects.clone(),
        }
    }
}

/// Counts its own wakings rather than the clock, which also runs while a job is suspended.
fn exit_if_still(pulse: &Weak<AtomicU64>, timeout: Duration) {
    const WAKINGS: u32 = 20;
    let (mut last, mut still) = (0, 0);
    while let Some(now) = pulse.upgrade().map(|pulse| pulse.load(Ordering::Relaxed)) {
        still = if now == last && now != 0 { still + 1 } else { 0 };
        if still > WAKINGS {
            kill_children();
            std::process::exit(HUNG_EXIT_CODE);
        }
        last = now;
        std::thread::sleep(timeout / WAKINGS);
    }
}

/// One thread's sides, and their isolated twins for suspects.
pub(super) struct Watched {
    panel: Panel,
    setup: Setup,
    isolated: Option<Panel>,
    notes: Option<File>,
    suspects: BTreeSet<u64>,
}

impl Watched {
    pub fn hidden(&self) -> Vec<String> {
        self.panel.hidden()
    }

    /// Whether some side gives only results.
    pub fn is_apart(&self) -> bool {
        self.panel.pairs.iter().any(|pair| pair.is_apart())
    }

    pub fn pair(&self, side: usize) -> &Lockstep {
        &self.panel.pairs[side]
    }

    pub fn is_suspect(&self, number: u64) -> bool {
        self.suspects.contains(&number)
    }

    /// Notes that the thread `slot` is on case `number`, and picks the sides for it.
    pub fn for_case(&mut self, slot: usize, number: u64) -> Result<&mut Panel, Error> {
        if let Some(notes) = &mut self.notes {
            let note = format!("{number:20}\n");
            let written = notes.seek(SeekFrom::Start((slot * NOTE_BYTES) as u64));
            written
                .and_then(|_| notes.write_all(note.as_bytes()))
                .map_err(Error::io(IN_FLIGHT.as_ref()))?;
        }
        if !self.is_suspect(number) {
            return Ok(&mut self.panel);
        }
        let isolated = match self.isolated.take() {
            Some(isolated) => isolated,
            None => Panel::new(&Setup { isolated: true, ..self.setup.clone() })?,
        };
        Ok(self.isolated.insert(isolated))
    }
}
