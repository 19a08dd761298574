//! Finds the directive on a line, as people type it.

use crate::error::resembles;

pub(super) const KEYS: [&str; 7] =
    ["case", "schedule", "expect", "output", "vars", "check", "note"];

/// What a line has to do with directives.
pub(super) enum Line<'a> {
    Plain,
    /// It holds one, after this code, with this text after the `@`.
    Directive {
        code: &'a str,
        body: &'a str,
    },
    /// Its comment is an expectation, but for the `@`.
    Unmarked {
        code: &'a str,
        body: &'a str,
    },
    /// It looks like one from this byte on, in a place where none can be.
    Misplaced(usize),
}

/// Spaces of any width, none included.
pub(super) fn is_blank(c: char) -> bool {
    c.is_whitespace() || matches!(c, '\u{200b}'..='\u{200d}' | '\u{2060}' | '\u{feff}')
}

/// The key in lower case, and what follows its colon.
pub(super) fn key_and_value(body: &str) -> (String, &str) {
    let (key, value) = body.split_once([':', '：']).unwrap_or((body, ""));
    (key.trim_matches(is_blank).to_lowercase(), value.trim_matches(is_blank))
}

/// Whether the text after an `@` starts with a key or a slip for one, unlike `@author`.
fn sounds_like_one(body: &str) -> bool {
    let body = body.trim_start_matches(is_blank);
    let word = body.split(|c: char| !c.is_alphabetic()).next().unwrap_or_default().to_lowercase();
    let has_colon = body
        .chars()
        .skip(word.chars().count())
        .find(|c| !is_blank(*c))
        .is_some_and(|c| matches!(c, ':' | '：'));
    let is_free_prose = |key: &str| ["case", "note", "check"].contains(&key) && !has_colon;
    KEYS.iter().any(|key| {
        !is_free_prose(key) && resembles(&word, key) && (has_colon || word.starts_with(key))
    })
}

pub(super) fn read<'a>(line: &'a str, comment: &str) -> Line<'a> {
    if let Some(body) =
        line.trim_start().strip_prefix(comment).and_then(|rest| rest.strip_prefix("@ "))
    {
        return Line::Directive { code: "", body };
    }
    let is_outside_strings = |at: &usize| line[..*at].matches('"').count().is_multiple_of(2);
    let start = line.match_indices(comment).map(|(at, _)| at).find(is_outside_strings);
    if let Some(start) = start {
        let (code, text) =
            (&line[..start], line[start + comment.len()..].trim_start_matches(is_blank));
        let is_expectation = || matches!(key_and_value(text), (key, value) if key == "expect" && (value.starts_with("value ") || value.starts_with("error ")));
        match text.strip_prefix(['@', '＠']) {
            Some(body) if sounds_like_one(body) => return Line::Directive { code, body },
            None if is_expectation() => return Line::Unmarked { code, body: text },
            _ => {}
        }
    }
    // Such as after a doubled marker or in a block comment, but not in a sentence about directives.
    let is_misplaced = |(at, mark): &(usize, &str)| {
        let (before, body) = (&line[start.unwrap_or(0).min(*at)..*at], &line[at + mark.len()..]);
        let follows_marks = if start.is_some_and(|start| start < *at) {
            !before.contains(char::is_alphanumeric)
        } else {
            !before.trim_end_matches(is_blank).ends_with(char::is_alphanumeric)
        };
        follows_marks
            && is_outside_strings(at)
            && body.contains([':', '：'])
            && sounds_like_one(body)
    };
    line.match_indices(['@', '＠'])
        .find(is_misplaced)
        .map_or(Line::Plain, |(at, _)| Line::Misplaced(at))
}
