//! What a program needs: the forms that it is written in, and what it uses on the reference.

use crate::engine::verdict::NEEDS;
use crate::engine::{Program, Progress, Semantics, Watcher};
use crate::{Use, intern};
use rustc_hash::FxHashMap;

/// One thing that a program needs, in words: `add`, `add twice`, `negative in add`.
pub(crate) type Need = &'static str;

/// What a form of syntax is said to be in.
const THE_TEXT: &str = "the text";

/// A set of needs, sorted.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Needs(Vec<Need>);

impl FromIterator<Need> for Needs {
    fn from_iter<I: IntoIterator<Item = Need>>(needs: I) -> Self {
        let mut needs = Vec::from_iter(needs);
        needs.sort_unstable();
        needs.dedup();
        Self(needs)
    }
}

impl Needs {
    pub fn from_words(words: &[String]) -> Self {
        words.iter().map(|need| intern(need)).collect()
    }

    pub fn words(&self) -> Vec<String> {
        self.iter().map(str::to_owned).collect()
    }

    /// Splits a signature that lists needs into the part before them, and them.
    pub fn in_signature(signature: &str) -> Option<(&str, Self)> {
        let (symptom, listed) = signature.split_once(&format!(": {NEEDS}"))?;
        Some((symptom, listed.split(", ").map(intern).collect()))
    }

    /// As the cause in a signature.
    pub fn cause(&self) -> Option<String> {
        (!self.0.is_empty()).then(|| format!("{NEEDS}{}", self.0.join(", ")))
    }

    pub fn iter(&self) -> impl DoubleEndedIterator<Item = Need> {
        self.0.iter().copied()
    }

    /// Those that are forms of syntax.
    pub fn forms(&self) -> impl Iterator<Item = Need> {
        self.iter().filter(|need| need.ends_with(THE_TEXT))
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Those of a shrunk program that the shrinker did not bring in. If it brought in most, it has
    /// slid to another failure, of which the `original` says nothing.
    pub fn lasting_from(&self, original: &Self) -> Self {
        let shared: Vec<_> = self.iter().filter(|n| original.0.binary_search(n).is_ok()).collect();
        if 2 * shared.len() > self.0.len() { Self(shared) } else { self.clone() }
    }

    pub fn includes(&self, other: &Self) -> bool {
        other.iter().all(|need| self.0.binary_search(&need).is_ok())
    }
}

/// Watches a run, and counts what it uses.
#[derive(Default)]
pub(crate) struct Noting {
    counts: FxHashMap<Use, u32>,
    worded: FxHashMap<(Use, usize), Need>,
}

impl Watcher for Noting {
    fn wants_states(&self) -> bool {
        false
    }

    fn watch(&mut self, progress: &Progress) {
        let Some(step) = &progress.last[0] else { return self.counts.clear() };
        for used in progress.uses.iter().chain([&Use::new(step.rule, "")]) {
            *self.counts.entry(*used).or_default() += 1;
        }
    }
}

impl Noting {
    /// The needs of the run just watched.
    pub fn take(&mut self, semantics: &Semantics, program: &Program) -> Needs {
        const TIMES: [&str; 3] = ["", " twice", " three times"];
        let mut forms = Vec::new();
        semantics.forms(program, &mut forms);
        let mut counts = std::mem::take(&mut self.counts);
        // A rule is a need by itself too, wherever it fires.
        let enclosed: Vec<_> = counts
            .iter()
            .filter(|(used, _)| !used.within.is_empty())
            .map(|(used, count)| (used.name, *count))
            .collect();
        for (name, count) in enclosed {
            let alone = counts.entry(Use::new(name, "")).or_default();
            *alone = count.max(*alone);
        }
        counts.extend(forms.into_iter().map(|form| (Use::new(form, THE_TEXT), 1)));
        let mut needs = Vec::new();
        for (used, count) in counts.into_iter().filter(|(used, _)| !used.name.is_empty()) {
            let most = if used.within.is_empty() { count as usize } else { 1 };
            for (at, times) in TIMES.iter().enumerate().take(most) {
                needs.push(*self.worded.entry((used, at)).or_insert_with(|| {
                    let link = if used.within.is_empty() { "" } else { " in " };
                    intern(&format!("{}{link}{}{times}", used.name, used.within).replace(", ", ","))
                }));
            }
        }
        needs.into_iter().collect()
    }
}
