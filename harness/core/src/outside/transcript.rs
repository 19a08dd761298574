//! What a process said, and how it ended.

use super::diagnosis;
use serde::{Deserialize, Serialize};

/// How much of the start, and of the end, of a stream a report keeps.
const SHOWN_BYTES: usize = 2_000;

/// One run of a process, or one program's share of a process that stays up.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Transcript {
    /// The exit code, if it exited.
    pub exit_code: Option<i32>,
    /// The signal that killed it.
    pub signal: Option<i32>,
    /// Why Twinstep killed it: `hang` or `flood of output`.
    pub abandoned: Option<String>,
    /// Its standard output.
    pub stdout: String,
    /// Its standard error; of a long one, the first and the last 32 KiB.
    pub stderr: String,
}

impl Transcript {
    /// The message for [`Ending::Crash`](crate::Ending::Crash), if it hung, died by a signal, or
    /// printed a Rust panic or a sanitizer's report.
    pub fn crash(&self) -> Option<String> {
        let has_died = self.abandoned.is_some() || self.signal.is_some();
        let has_failed = || diagnosis::is_always_a_crash(&self.stderr);
        (has_died || has_failed()).then(|| self.failure(&self.fate().unwrap_or_default(), ""))
    }

    /// How it ended, in words, unless it still runs.
    pub fn fate(&self) -> Option<String> {
        let signal = || self.signal.map(|signal| format!("killed by signal {signal}"));
        let code = || self.exit_code.map(|code| format!("exit code {code}"));
        self.abandoned.clone().or_else(signal).or_else(code)
    }

    /// Words a failure: the way, the detail, then the standard error.
    pub(crate) fn failure(&self, way: &str, detail: &str) -> String {
        let stderr = clipped(&self.stderr);
        let stderr = if stderr.is_empty() { stderr } else { format!("standard error:\n{stderr}") };
        let parts: Vec<_> = [way, detail, &stderr].into_iter().filter(|p| !p.is_empty()).collect();
        parts.join("\n")
    }

    /// As much as a report shows.
    pub(crate) fn for_report(&self) -> Self {
        Self { stdout: clipped(&self.stdout), stderr: clipped(&self.stderr), ..self.clone() }
    }
}

fn clipped(text: &str) -> String {
    let text = text.trim();
    if text.len() <= 2 * SHOWN_BYTES {
        return text.to_owned();
    }
    let (head, tail) =
        (text.floor_char_boundary(SHOWN_BYTES), text.ceil_char_boundary(text.len() - SHOWN_BYTES));
    format!("{}\n[{} bytes left out]\n{}", &text[..head], tail - head, &text[tail..])
}
