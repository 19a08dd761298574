//! One entry in a campaign's list of findings.

use super::known::unmarked;
use crate::engine::Record;
use crate::engine::cause::Needs;
use serde::{Deserialize, Serialize};

/// Failures with one signature.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Finding {
    /// The signature of the shrunk case.
    pub signature: String,
    /// The case file, relative to the folder. Its record is beside it, as `.json`.
    pub file: String,
    /// The size of the smallest case.
    pub size: usize,
    /// How many cases failed this way.
    pub count: u64,
    /// The first of them.
    pub first_case: u64,
    /// Whether the file of known findings lists it.
    pub known: bool,
    /// The line that does.
    #[serde(default)]
    pub known_by: Option<String>,
    /// Where sides give only results: all that the shrunk case needs.
    #[serde(default)]
    pub needs: Vec<String>,
    /// Those of them that the case had before it was shrunk. The cause is among these.
    #[serde(default)]
    pub lasting_needs: Vec<String>,
    /// The signature of a simpler finding whose needs show that it has the same cause.
    #[serde(default)]
    pub same_cause_as: Option<String>,
    /// Whether its record was lost before a merge.
    #[serde(default)]
    pub is_bare: bool,
    /// The smallest case's run. Folders store it in a file of its own.
    #[serde(skip)]
    pub record: Option<Box<Record>>,
}

impl Finding {
    /// With no case yet.
    pub(super) fn new(
        signature: String,
        file: String,
        first_case: u64,
        known_by: Option<String>,
    ) -> Self {
        Self {
            signature,
            file,
            size: usize::MAX,
            count: 0,
            first_case,
            known: known_by.is_some(),
            known_by,
            needs: Vec::new(),
            lasting_needs: Vec::new(),
            same_cause_as: None,
            is_bare: false,
            record: None,
        }
    }

    /// The right sides that fail on its case, as they were written.
    pub fn sides(&self) -> Vec<&str> {
        self.record.as_ref().map(|record| record.sides()).unwrap_or_default()
    }

    pub(super) fn has_side(&self, side: &str) -> bool {
        self.sides().contains(&side)
    }

    /// Its signature as a failure shows it, before any shrinking.
    pub(super) fn sighted(&self) -> &str {
        let plain = unmarked(&self.signature);
        Needs::in_signature(plain).map_or(plain, |(sighted, _)| sighted)
    }

    /// Lists `core` as its needs, if its signature lists any. Where that signature is `taken`, more
    /// of its needs set it apart.
    pub(super) fn rename(&mut self, core: &Needs, taken: &[String]) {
        let plain = unmarked(&self.signature);
        let (Some((sighted, _)), Some(found)) =
            (Needs::in_signature(plain), self.record.as_mut().and_then(|r| r.divergence.as_mut()))
        else {
            return;
        };
        let all = Needs::from_words(&self.needs);
        let widened = all.iter().rev().map(|extra| core.iter().chain([extra]).collect::<Needs>());
        let mut signatures = [core.clone()]
            .into_iter()
            .chain(widened)
            .filter_map(|needs| needs.cause())
            .map(|cause| format!("{sighted}: {cause}"));
        let mark = &self.signature[plain.len()..];
        if let Some(signature) =
            signatures.find(|signature| !taken.contains(&format!("{signature}{mark}")))
        {
            found.cause =
                signature.strip_prefix(&format!("{}: ", found.symptom())).map(str::to_owned);
            self.signature = signature + mark;
        }
    }

    /// Whether its case, run by itself, has ever passed.
    pub fn is_unsteady(&self) -> bool {
        let is_unsteady = |record: &Record| {
            !record.earlier.is_empty() || record.reproduced.is_some_and(|count| !count.is_steady())
        };
        self.record.as_deref().is_some_and(is_unsteady)
    }
}
