//! Commands that a person can paste into a shell.

use std::sync::OnceLock;

static PROGRAM_NAME: OnceLock<&'static str> = OnceLock::new();

/// Names the binary in printed commands, for a command line that is not `twinstep` itself.
pub fn set_program_name(name: &'static str) {
    let _ = PROGRAM_NAME.set(name);
}

/// The binary that printed commands call.
pub fn program_name() -> &'static str {
    PROGRAM_NAME.get().unwrap_or(&"twinstep")
}

/// Joins words so that a POSIX shell reads each back as one word, expanding nothing.
pub fn shell_words<'a>(words: impl IntoIterator<Item = &'a str>) -> String {
    let is_plain = |c: char| c.is_ascii_alphanumeric() || "+,-./:=@_".contains(c);
    let quoted = words.into_iter().map(|word| match word {
        _ if !word.is_empty() && word.chars().all(is_plain) => word.to_owned(),
        _ => format!("'{}'", word.replace('\'', r"'\''")),
    });
    quoted.collect::<Vec<_>>().join(" ")
}
