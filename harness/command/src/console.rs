//! Results on standard output, everything else on standard error.

use indicatif::ProgressBar;
use serde_json::Value;
use std::io::{self, IsTerminal, Write};
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};
use twinstep_core::Error;
use twinstep_report::{json, printable, terminal};

/// The exit code.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    /// Nothing was found.
    Clean = 0,
    /// A divergence or a failed expectation.
    Found = 1,
    /// Bad usage or a rejected input.
    Refused = 2,
    /// A single case reached a limit.
    Inconclusive = 3,
}

impl Status {
    /// `Found` or `Clean`.
    pub fn found_if(has_found: bool) -> Self {
        if has_found { Self::Found } else { Self::Clean }
    }
}

/// Where a command prints.
pub struct Console {
    /// Whether `--json` was given.
    pub json: bool,
    has_lost_reader: AtomicBool,
}

impl Console {
    pub(crate) fn new(json: bool) -> Self {
        Self { json, has_lost_reader: AtomicBool::new(false) }
    }

    /// For output that may never end: exits once nobody reads it any more.
    pub(crate) fn stream(&self, text: &str) -> Result<(), Error> {
        self.print(text)?;
        if self.has_lost_reader.load(Ordering::Relaxed) {
            twinstep_core::engine::kill_children();
            std::process::exit(Status::Clean as i32);
        }
        Ok(())
    }

    /// Prints a result: `json` with `--json`, and otherwise `text`.
    ///
    /// # Errors
    /// As [`print`](Self::print).
    pub fn result(&self, text: &str, json: &Value) -> Result<(), Error> {
        if self.json { self.print(&format!("{json:#}\n")) } else { self.print(text) }
    }

    /// Prints text, with its colours only on a terminal and without `NO_COLOR`.
    ///
    /// # Errors
    /// If the output fails. A reader that has left, such as `head`, is no failure.
    pub fn print(&self, text: &str) -> Result<(), Error> {
        let mut stdout = anstream::stdout().lock();
        match stdout.write_all(text.as_bytes()).and_then(|()| stdout.flush()) {
            Err(cause) if cause.kind() == io::ErrorKind::BrokenPipe => {
                self.has_lost_reader.store(true, Ordering::Relaxed);
                Ok(())
            }
            written => written.map_err(Error::io("standard output".as_ref())),
        }
    }

    /// Prints a line on standard error.
    pub fn remark(&self, text: &str) {
        let _ = writeln!(io::stderr(), "{}", printable(text));
    }

    pub(crate) fn refuse(&self, error: &Error) -> Status {
        let _ = anstream::stderr().write_all(terminal::error(error).as_bytes());
        let _ = self.result("", &json::error(error));
        Status::Refused
    }
}

/// Text with its colour codes removed, for a file.
pub(crate) fn plain(text: &str) -> String {
    anstream::adapter::strip_str(text).to_string()
}

/// A live line on a terminal; in a log, a line now and then, ever more rarely.
pub(crate) struct Progress {
    bar: Option<ProgressBar>,
    start: Instant,
    next_line: Duration,
}

impl Progress {
    pub fn new() -> Self {
        let bar = io::stderr().is_terminal().then(ProgressBar::new_spinner);
        Self { bar, start: Instant::now(), next_line: Duration::from_secs(2) }
    }

    pub fn show(&mut self, line: impl FnOnce() -> String) {
        if let Some(bar) = &self.bar {
            bar.set_message(line());
        } else if self.start.elapsed() >= self.next_line {
            self.next_line = self.start.elapsed() + self.next_line.min(Duration::from_secs(60));
            let _ = writeln!(io::stderr(), "{}", line());
        }
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        self.bar.iter().for_each(ProgressBar::finish_and_clear);
    }
}
