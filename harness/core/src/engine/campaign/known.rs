//! The file of known findings.

use crate::engine::cause::{Needs, Noting};
use crate::engine::{Case, Divergence, Lockstep, Replay, shrink_divergence};
use crate::{Error, Rejection, read_text};
use std::collections::BTreeSet;
use std::path::Path;

/// Signatures that are counted, but fail nothing.
#[derive(Clone, Debug, Default)]
pub struct Known(BTreeSet<String>);

/// A signature without the remark in square brackets that a campaign may have added.
pub(super) fn unmarked(signature: &str) -> &str {
    let marks = [" [flaky]", " [once]", " [after other programs]", " [on "];
    marks
        .iter()
        .filter_map(|mark| signature.find(mark))
        .min()
        .map_or(signature, |at| &signature[..at])
}

impl Known {
    /// Reads one signature to a line. `#` starts a comment, at the start or after a space.
    ///
    /// # Errors
    /// If the file cannot be read, or a line is no signature.
    pub fn read(path: &Path) -> Result<Self, Error> {
        let text = read_text(path)?;
        let lines = text.lines().map(str::trim).zip(1..);
        let mut signatures = BTreeSet::new();
        for (line, number) in lines.filter(|(line, _)| !line.is_empty() && !line.starts_with('#')) {
            // A signature may itself hold ` #`, so every reading of the line stands.
            let ends = line
                .match_indices('#')
                .map(|(at, _)| &line[..at])
                .filter(|before| before.ends_with(char::is_whitespace));
            let readings: Vec<_> = ends.map(str::trim_end).chain([line]).collect();
            let is_signature = |text: &str| {
                let kinds = ["state/", "moves/", "output/", "outcome/", "invariant/", "crash/"];
                text.matches('/').count() >= 2
                    && (text == line || kinds.iter().any(|kind| text.starts_with(kind)))
            };
            if !readings.iter().any(|reading| is_signature(reading)) {
                let cause = "expected a signature, KIND/RULE/FIELD, as a campaign prints it";
                return Err(Error::rejected(
                    path,
                    &text,
                    Rejection::new("syntax", number, 1, cause),
                ));
            }
            signatures.extend(readings.into_iter().map(str::to_owned));
        }
        Ok(Self(signatures))
    }

    /// Whether a signature is listed.
    pub fn has(&self, signature: &str) -> bool {
        self.0.contains(signature)
    }

    /// The lines that list needs, each with the rest of its signature.
    pub(super) fn causes(&self) -> impl Iterator<Item = (&str, &str, Needs)> {
        let lines = self.0.iter().filter(|line| unmarked(line) == *line);
        lines.filter_map(|line| {
            Needs::in_signature(line).map(|(symptom, needs)| (line.as_str(), symptom, needs))
        })
    }

    /// The line that names a failure by its signature, or by a broader one of the first release.
    pub fn line_for(&self, found: &Divergence) -> Option<&str> {
        let signature = found.signature();
        let sighted = Needs::in_signature(&signature).map(|(sighted, _)| sighted.to_owned());
        let names = [Some(signature), sighted, Some(found.symptom()), found.formerly.clone()];
        names.iter().flatten().find_map(|name| self.0.get(name)).map(String::as_str)
    }

    /// The same for a shrunk case, which a line also names by listing some of its needs.
    pub(super) fn line_for_shrunk(
        &self,
        signature: &str,
        found: &Divergence,
        needs: &Needs,
    ) -> Option<&str> {
        let sighted = Needs::in_signature(unmarked(signature))
            .map_or(unmarked(signature), |(sighted, _)| sighted);
        let by_needs = || {
            self.causes().find(|(_, symptom, listed)| *symptom == sighted && needs.includes(listed))
        };
        let exact = self.0.get(signature).map(String::as_str);
        exact.or_else(|| by_needs().map(|(line, ..)| line)).or_else(|| self.line_for(found))
    }

    /// Whether a line names the failure of this case. One that lists needs must fit the case shrunk.
    pub fn excuses(&self, lockstep: &mut Lockstep, case: &Case, found: &Divergence) -> bool {
        let signature = found.signature();
        let is_marked = self.0.iter().any(|line| unmarked(line) == signature);
        if is_marked || self.line_for(found).is_some() {
            return true;
        }
        let listed = self.0.iter().filter_map(|line| Needs::in_signature(unmarked(line)));
        let listed: Vec<_> = listed.filter(|(symptom, _)| *symptom == signature).collect();
        let fits = |lockstep: &mut Lockstep, case: &Case| {
            let needs = needs_of(lockstep, case);
            listed.iter().any(|(_, listed)| needs.includes(listed))
        };
        lockstep.is_apart() && fits(lockstep, case) && {
            let shrunk = shrink_divergence(lockstep, case, found, &|| false);
            fits(lockstep, &shrunk)
        }
    }
}

/// What a case needs on the reference of sides that run apart.
pub(super) fn needs_of(lockstep: &mut Lockstep, case: &Case) -> Needs {
    let mut noting = Noting::default();
    lockstep.lead(&case.program, &mut Replay::new(&case.directives.schedule), &mut noting);
    noting.take(&lockstep.setup.semantics, &case.program)
}
