//! Errors, pointing at the source where there is one.

use super::{BAD, paint};
use crate::printable;
use annotate_snippets::{Level, Renderer, Snippet};
use twinstep_core::Error;

/// A longer line is not quoted.
const MAX_QUOTED_BYTES: usize = 2_000;

/// `error: FILE:LINE:COLUMN: cause`, then the line.
pub fn error(error: &Error) -> String {
    let title = printable(&error.to_string());
    let plain = format!("{}: {title}\n", paint(BAD.bold(), "error"));
    let Error::Rejected { text, rejection, .. } = error else { return plain };
    let line = text.lines().nth((rejection.line as usize).saturating_sub(1));
    let Some(line) = line.filter(|line| (1..MAX_QUOTED_BYTES).contains(&line.len())) else {
        return plain;
    };
    // The space gives an error at the end of the line something to point at.
    let line = printable(line) + " ";
    let mut characters = line.char_indices().take(rejection.column.max(1) as usize);
    let (start, character) = characters.by_ref().last().unwrap_or((0, ' '));
    let mark = Level::Error.span(start..start + character.len_utf8());
    let snippet = Snippet::source(&line).line_start(rejection.line as usize).annotation(mark);
    format!("{}\n", Renderer::styled().render(Level::Error.title(&title).snippet(snippet)))
}
