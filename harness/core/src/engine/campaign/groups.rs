//! Folds the signatures that one bug leaves under many rules.

use super::{Finding, Summary};

/// The same thing going wrong under this many rules points to a helper that they share.
const RULES_THAT_SUGGEST_A_HELPER: usize = 3;

/// What is reported as one finding.
pub struct Group<'a> {
    /// The signature with the smallest case.
    pub lead: &'a Finding,
    /// The others. Each keeps its own case and count, so a second bug among them is not lost.
    pub variants: Vec<&'a Finding>,
}

impl Group<'_> {
    /// How many cases failed in any of these ways.
    pub fn count(&self) -> u64 {
        self.lead.count + self.variants.iter().map(|variant| variant.count).sum::<u64>()
    }
}

/// A signature less its rule. Where the rules themselves differ, it has the words in which their
/// names do: `store bad-store` against `store` is like `when bad-store` against `when`.
fn symptom(finding: &Finding) -> String {
    let record = finding.record.as_ref();
    let Some((record, found)) = record.and_then(|r| Some((r, r.divergence.as_ref()?))) else {
        return finding.signature.clone();
    };
    let [left, right] = found.rules.each_ref().map(|rule| rule.split(' ').collect::<Vec<_>>());
    let shared = left.iter().zip(&right).take_while(|(ours, theirs)| ours == theirs).count();
    let words = (found.field == "rule").then(|| (&left[shared..], &right[shared..]));
    format!("{} {} {} {words:?} {}", record.language, found.kind, found.field, finding.known)
}

impl Summary {
    /// The findings as they are reported, in the order found.
    pub fn groups(&self) -> Vec<Group<'_>> {
        let symptoms: Vec<_> = self.findings.iter().map(symptom).collect();
        let mut groups = Vec::new();
        for (at, finding) in self.findings.iter().enumerate() {
            let alike = self.findings.iter().zip(&symptoms).filter(|(_, s)| **s == symptoms[at]);
            let mut alike: Vec<_> = alike.map(|(finding, _)| finding).collect();
            if alike.len() < RULES_THAT_SUGGEST_A_HELPER {
                groups.push(Group { lead: finding, variants: Vec::new() });
            } else if !symptoms[..at].contains(&symptoms[at]) {
                alike.sort_by_key(|finding| (finding.size, &finding.signature));
                groups.push(Group { lead: alike.remove(0), variants: alike });
            }
        }
        groups
    }

    /// How many of them are not known.
    pub fn new_findings(&self) -> usize {
        self.groups().iter().filter(|group| !group.lead.known).count()
    }
}
