//! What a campaign has done so far: the content of `campaign.json`.

use super::{Finding, Spending};
use crate::{Error, Limits};
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;
use std::fmt;
use std::str::FromStr;

/// The newest version of a campaign folder.
pub const CAMPAIGN_FORMAT: u32 = 2;

/// How many reasons for being inconclusive are told apart, since a child may word its own.
const MAX_LIMITS: usize = 40;

/// One of several machines' shares of a campaign.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Shard {
    /// Its number, from 0.
    pub index: u64,
    /// How many there are.
    pub count: u64,
}

impl Shard {
    /// The only shard of a campaign that is not split.
    pub const WHOLE: Self = Self { index: 0, count: 1 };

    /// The most shards that a campaign may have.
    const MAX_COUNT: u64 = 100_000;

    /// How many of a campaign's `cases` are this shard's.
    pub(super) fn share_of(self, cases: u64) -> u64 {
        cases.saturating_sub(self.index).div_ceil(self.count)
    }

    /// The position of this shard's case `number` in the whole campaign.
    pub(super) fn index_of(self, number: u64) -> u64 {
        number * self.count + self.index
    }
}

impl FromStr for Shard {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let parts = text.split_once('/').and_then(|(k, n)| k.parse().ok().zip(n.parse().ok()));
        match parts {
            Some((index, count)) if index < count && count <= Self::MAX_COUNT => {
                Ok(Self { index, count })
            }
            _ => Err(Error::usage(format!("write K/N with 0 ≤ K < N ≤ {}", Self::MAX_COUNT))),
        }
    }
}

impl fmt::Display for Shard {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}/{}", self.index, self.count)
    }
}

/// The settings that a campaign must keep in order to resume.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Identity {
    /// The language.
    pub language: String,
    /// The left side.
    pub left: String,
    /// The right side.
    pub right: String,
    /// The flags that select the comparison.
    pub flags: Vec<String>,
    /// The features put in.
    pub with: Vec<String>,
    /// The features left out.
    pub without: Vec<String>,
    /// The bounds of one case.
    pub limits: Limits,
    /// Whether kept inputs are mutated.
    pub feedback: bool,
    /// What tells the user's own programs from others.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub corpus: Option<String>,
    /// The seed.
    pub seed: u64,
    /// The shard.
    pub shard: Shard,
}

/// When a campaign was to stop.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Bound {
    /// After this many cases, over all shards.
    pub cases: Option<u64>,
    /// After this much time.
    pub seconds: Option<f64>,
}

impl Bound {
    pub(super) fn falls_short_of(&self, other: &Self) -> bool {
        self.cases.unwrap_or(u64::MAX) < other.cases.unwrap_or(u64::MAX)
            || self.seconds.unwrap_or(f64::MAX) < other.seconds.unwrap_or(f64::MAX)
    }
}

impl fmt::Display for Bound {
    /// As the arguments of `fuzz`.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let cases = self.cases.map(|cases| format!("--cases {cases}"));
        let time = self.seconds.map(|seconds| format!("--time {seconds}"));
        f.write_str(&cases.into_iter().chain(time).collect::<Vec<_>>().join(" "))
    }
}

/// Coverage at one moment.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Sample {
    /// CPU seconds since the start.
    pub cpu_seconds: f64,
    /// Cases run.
    pub programs: u64,
    /// Rules fired.
    pub rules: usize,
    /// Pairs of rule and shape reached.
    pub shapes: usize,
}

/// Totals, coverage and findings.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Summary {
    /// The version of the folder's format.
    pub format: u32,
    /// The settings. A merged folder has those of each of its parts.
    pub parts: Vec<Identity>,
    /// Whether it reached its bound.
    pub finished: bool,
    /// For a merged folder, the shards that were missing or unfinished.
    pub gaps: Vec<String>,
    /// Cases run.
    pub programs: u64,
    /// Steps compared.
    pub steps: u64,
    /// Cases that reached each limit.
    pub limits: BTreeMap<String, u64>,
    /// Agreeing cases by outcome: `value`, or an error's kind.
    pub outcomes: BTreeMap<String, u64>,
    /// Cases by their number of steps.
    pub lengths: BTreeMap<u64, u64>,
    /// CPU time, with that of the children.
    pub cpu_seconds: f64,
    /// Wall time.
    pub seconds: f64,
    /// Each rule that can fire, with how often it did.
    pub rules: Vec<(String, u64)>,
    /// Pairs of rule and shape reached.
    pub shapes: usize,
    /// Coverage over time.
    pub timeline: Vec<Sample>,
    /// What the sides did not expose.
    pub not_compared: Vec<String>,
    /// The findings, in the order found.
    pub findings: Vec<Finding>,
    /// For each signature as first seen: the signature that it shrank to, and its count.
    pub sightings: BTreeMap<String, (String, u64)>,
    /// How much of `kept.jsonl` belongs to this state.
    pub kept_bytes: u64,
    /// What each way of making a case has cost.
    #[serde(default)]
    pub spending: Spending,
    /// When each of `parts` was to stop. Format 1 does not say.
    #[serde(default)]
    pub bounds: Vec<Option<Bound>>,
    /// Failing cases that there was no time to put under a finding. Their symptoms are reported.
    #[serde(default)]
    pub unsorted: u64,
    /// The wall time that went into shrinking.
    #[serde(default)]
    pub shrinking_seconds: f64,
    /// The most that any state had in each dimension.
    #[serde(default)]
    pub maxima: BTreeMap<String, u64>,
    /// Each form of syntax, with whether any program had it.
    #[serde(default)]
    pub forms: BTreeMap<String, bool>,
    /// Where rules are written, as `FILE:LINE`.
    #[serde(default)]
    pub rule_sites: BTreeMap<String, String>,
    /// The signature that is being shrunk at this moment.
    #[serde(skip)]
    pub now_shrinking: Option<String>,
}

impl Summary {
    pub(super) fn new(parts: Vec<Identity>) -> Self {
        Self { format: CAMPAIGN_FORMAT, parts, ..Self::default() }
    }

    pub(super) fn note_limit(&mut self, limit: String) {
        let has_room = self.limits.len() < MAX_LIMITS || self.limits.contains_key(&limit);
        *self
            .limits
            .entry(if has_room { limit } else { "other limits".to_owned() })
            .or_default() += 1;
    }

    /// Cases on which the sides agreed.
    pub fn agreed(&self) -> u64 {
        self.outcomes.values().sum()
    }

    /// Why the absence of new findings would show nothing, if it would not.
    pub fn vacuity(&self) -> Option<&'static str> {
        match self.agreed() {
            0 if self.findings.is_empty() => Some("nothing was compared to its end"),
            0 => Some("no program agreed, and known findings excuse the rest"),
            _ if self.steps == 0 => Some("no program took a step"),
            _ => None,
        }
    }

    /// Cases that reached a limit.
    pub fn inconclusive(&self) -> u64 {
        self.limits.values().sum()
    }

    /// The median number of steps in a case.
    pub fn median_steps(&self) -> u64 {
        let mut seen = 0;
        let past_half = self.lengths.iter().find(|(_, count)| {
            seen += **count;
            seen * 2 > self.programs
        });
        past_half.map_or(0, |(steps, _)| *steps)
    }

    /// The rules that never fired.
    pub fn unfired(&self) -> Vec<&str> {
        self.rules.iter().filter(|(_, count)| *count == 0).map(|(rule, _)| rule.as_str()).collect()
    }

    /// The forms of syntax that no program had.
    pub fn ungenerated(&self) -> Vec<&str> {
        self.forms.iter().filter(|(_, is_seen)| !**is_seen).map(|(form, _)| form.as_str()).collect()
    }

    /// The cases that ended at a known finding, and so could show nothing beyond it.
    pub fn cut_short(&self) -> u64 {
        self.findings
            .iter()
            .filter(|finding| finding.known)
            .map(|finding| finding.count)
            .sum::<u64>()
            .min(self.programs)
    }

    pub(super) fn raise(&mut self, dimension: String, size: u64) {
        let most = self.maxima.entry(dimension).or_default();
        *most = size.max(*most);
    }

    pub(super) fn sample(&self) -> Sample {
        Sample {
            cpu_seconds: self.cpu_seconds,
            programs: self.programs,
            rules: self.rules.len() - self.unfired().len(),
            shapes: self.shapes,
        }
    }
}

impl Identity {
    /// Six characters that tell these settings from others, for a folder's name.
    pub fn mark(&self) -> String {
        format!("{:06x}", crate::hash::text(&self.to_string()) >> 40)
    }
}

impl fmt::Display for Identity {
    /// As the arguments of `fuzz`.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut words = vec![self.language.clone(), format!("--seed={}", self.seed)];
        words.extend(self.flags.iter().filter(|flag| !flag.starts_with("--lang=")).cloned());
        words.extend(self.with.iter().map(|feature| format!("--with={feature}")));
        words.extend(self.without.iter().map(|feature| format!("--without={feature}")));
        words.extend(self.corpus.iter().map(|mark| format!("--corpus={mark}")));
        words.extend((!self.feedback).then(|| "--blind".to_owned()));
        words.extend((self.shard != Shard::WHOLE).then(|| format!("--shard={}", self.shard)));
        if self.limits != Limits::CAMPAIGN {
            let Limits { steps, depth, heap } = self.limits;
            words.extend([
                format!("--max-steps={steps}"),
                format!("--max-depth={depth}"),
                format!("--max-heap={heap}"),
            ]);
        }
        f.write_str(&crate::engine::shell_words(words.iter().map(String::as_str)))
    }
}
