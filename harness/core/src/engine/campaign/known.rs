//! The file of known findings.

use crate::{Error, Rejection, read_text};
use std::collections::BTreeSet;
use std::path::Path;

/// Signatures that are counted, but fail nothing.
#[derive(Clone, Debug, Default)]
pub struct Known(BTreeSet<String>);

impl Known {
    /// Reads one signature to a line. Blank lines and lines that start with `#` are ignored.
    ///
    /// # Errors
    /// If the file cannot be read, or a line is no signature.
    pub fn read(path: &Path) -> Result<Self, Error> {
        let text = read_text(path)?;
        let lines = text.lines().map(str::trim).zip(1..);
        let listed = lines.filter(|(line, _)| !line.is_empty() && !line.starts_with('#'));
        let signatures = listed.map(|(line, number)| {
            if line.matches('/').count() >= 2 {
                return Ok(line.to_owned());
            }
            let cause = "expected a signature, KIND/RULE/FIELD, as a campaign prints it";
            Err(Error::rejected(path, &text, Rejection::new("syntax", number, 1, cause)))
        });
        signatures.collect::<Result<_, _>>().map(Self)
    }

    /// Whether a signature is listed.
    pub fn has(&self, signature: &str) -> bool {
        self.0.contains(signature)
    }
}
