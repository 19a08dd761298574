//! How long cases take, and so how soon one that goes on is likely to hang.
//!
//! A likely hang is only set aside. It becomes a finding after a wait longer than `--timeout`.

use std::time::Duration;

const RUNS_TO_LEARN: u32 = 10;
const LEAST_PATIENCE: Duration = Duration::from_millis(250);

#[derive(Default)]
pub(super) struct Pace {
    slowest: Duration,
    total: Duration,
    runs: u32,
    /// How often a likely hang turned out to be a slow run. Each doubles the patience.
    misjudged: u32,
}

impl Pace {
    /// Notes a case that did not hang.
    pub fn note(&mut self, time: Duration) {
        (self.slowest, self.total, self.runs) =
            (self.slowest.max(time), self.total + time, self.runs.saturating_add(1));
    }

    pub fn note_misjudged(&mut self) {
        self.misjudged += 1;
    }

    fn allowing(&self, time: Duration) -> Duration {
        if self.runs < RUNS_TO_LEARN {
            Duration::MAX
        } else {
            time.max(LEAST_PATIENCE).saturating_mul(1 << self.misjudged.min(16))
        }
    }

    /// For a generated program.
    pub fn patience(&self) -> Duration {
        self.allowing(self.slowest * 4)
    }

    /// For a program that the shrinker has made smaller.
    pub fn patience_in_shrinking(&self) -> Duration {
        self.allowing(self.total / self.runs.max(1) * 8)
    }
}
