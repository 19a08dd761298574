//! Why the harness could not do what it was asked.

use crate::Outcome;
use std::io;
use std::path::{Path, PathBuf};

/// A program that a parser or a static check refused.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{line}:{column}: {kind}: {message}")]
#[non_exhaustive]
pub struct Rejection {
    /// The error's kind in the outcome, such as `syntax` or `type`.
    pub kind: String,
    /// The line, from 1.
    pub line: u32,
    /// The column in characters, from 1.
    pub column: u32,
    /// The cause.
    pub message: String,
}

impl Rejection {
    /// A rejection at a line and column.
    pub fn new(kind: &str, line: u32, column: u32, message: impl Into<String>) -> Self {
        Self { kind: kind.to_owned(), line, column, message: message.into() }
    }

    /// A rejection at a byte offset of `text`.
    pub fn at(kind: &str, text: &str, offset: usize, message: impl Into<String>) -> Self {
        let before = &text[..text.floor_char_boundary(offset)];
        let column = before.chars().rev().take_while(|c| *c != '\n').count() + 1;
        Self::new(kind, before.matches('\n').count() as u32 + 1, column as u32, message)
    }

    /// The rejection as a program's outcome.
    pub fn outcome(&self) -> Outcome {
        Outcome::error(&self.kind, self.line)
    }
}

/// Bad usage, a rejected input or a failure of the system. Never a finding.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The request makes no sense, for this reason.
    #[error("{0}")]
    Usage(String),
    /// A file was refused.
    #[error("{}:{rejection}", path.display())]
    #[non_exhaustive]
    Rejected {
        /// The file.
        path: PathBuf,
        /// Its text, to quote from.
        text: String,
        /// Where and why.
        rejection: Box<Rejection>,
    },
    /// A file could not be read or written.
    #[error("{}: {cause}", path.display())]
    #[non_exhaustive]
    Io {
        /// The file.
        path: PathBuf,
        /// The system's answer.
        cause: io::Error,
    },
}

impl Error {
    /// A usage error.
    pub fn usage(message: impl Into<String>) -> Self {
        Self::Usage(message.into())
    }

    /// A rejection of the file at `path`.
    pub fn rejected(path: &Path, text: &str, rejection: Rejection) -> Self {
        Self::Rejected { path: path.into(), text: text.into(), rejection: Box::new(rejection) }
    }

    /// For `map_err`: names the file that an I/O error concerns.
    pub fn io(path: &Path) -> impl FnOnce(io::Error) -> Self {
        move |cause| Self::Io { path: path.into(), cause }
    }

    /// An unknown name, with the known ones that are most like it.
    pub fn unknown<'a>(what: &str, name: &str, known: impl IntoIterator<Item = &'a str>) -> Self {
        let mut known: Vec<_> = known.into_iter().collect();
        if known.is_empty() {
            return Self::usage(format!("unknown {what} `{name}`; there are none"));
        }
        let lead = if known.len() > 12 { "the closest are" } else { "choose from" };
        if known.len() > 12 {
            let shared = |other: &str| {
                let has = |pair: &&[u8]| other.as_bytes().windows(2).any(|own| own == *pair);
                name.as_bytes().windows(2).filter(has).count()
            };
            known.sort_by_key(|other| std::cmp::Reverse(shared(other)));
            known.truncate(4);
        }
        Self::usage(format!("unknown {what} `{name}`; {lead} {}", known.join(", ")))
    }
}

/// Whether `typed` is likely a slip for `meant`: apart from case, a start of it or one edit away.
pub(crate) fn resembles(typed: &str, meant: &str) -> bool {
    let [typed, meant] = [typed, meant].map(|word| Vec::from_iter(word.to_lowercase().chars()));
    let start = typed.iter().zip(&meant).take_while(|(ours, theirs)| ours == theirs).count();
    let (typed, meant) = (&typed[start..], &meant[start..]);
    let end = typed.iter().rev().zip(meant.iter().rev()).take_while(|(a, b)| a == b).count();
    match (&typed[..typed.len() - end], &meant[..meant.len() - end]) {
        ([] | [_], [] | [_]) => true,
        ([a, b], [c, d]) => (a, b) == (d, c),
        _ => start >= 3 && (typed.is_empty() || meant.is_empty()),
    }
}
