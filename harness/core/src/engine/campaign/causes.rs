//! What a campaign knows of the causes of its findings, where sides give only results.

use super::{Finding, Known};
use crate::Side;
use crate::engine::Divergence;
use crate::engine::cause::{Core, Evidence, Need, Needs};
use crate::outside::diagnosis;

/// One side's evidence, and the cores of its findings and of the known lines.
#[derive(Default)]
struct OfSide {
    evidence: Evidence,
    /// Each with its finding's signature.
    cores: Vec<(String, Core)>,
}

pub(super) struct Causes {
    sides: Vec<(String, OfSide)>,
}

impl OfSide {
    /// The cores that a shrunk program lacks, whose failures are therefore not its own.
    fn others(&self, needs: &Needs) -> Vec<&Core> {
        self.cores
            .iter()
            .map(|(_, core)| core)
            .filter(|core| !needs.includes(&core.needs))
            .collect()
    }
}

impl Causes {
    pub fn new(rights: &[Side]) -> Self {
        Self { sides: rights.iter().map(|side| (side.to_string(), OfSide::default())).collect() }
    }

    pub fn evidence(&mut self, side: usize) -> &mut Evidence {
        &mut self.sides[side].1.evidence
    }

    /// Each signature that is known for a side, with its core.
    pub fn cores(&self, side: usize) -> &[(String, Core)] {
        &self.sides[side].1.cores
    }

    pub fn core_of(&self, side: usize, needs: &Needs, lasting: &Needs) -> Core {
        let known = &self.sides[side].1;
        known.evidence.core(lasting, &known.others(needs))
    }

    /// The side that a finding was shrunk for.
    fn side_of(&self, finding: &Finding) -> Option<&OfSide> {
        let right = &finding.record.as_ref()?.right;
        self.sides.iter().find(|(name, _)| name == right).map(|(_, side)| side)
    }

    /// The present core of a finding, on the side that it was shrunk for.
    pub fn core_of_finding(&self, finding: &Finding) -> Option<&Core> {
        self.side_of(finding)?
            .cores
            .iter()
            .find(|(signature, _)| *signature == finding.signature)
            .map(|(_, core)| core)
    }

    /// Works every core out again from the evidence so far, and which findings share a cause.
    pub fn review(&mut self, findings: &mut [Finding], known: &Known) {
        for (name, side) in &mut self.sides {
            let mut cores = Vec::new();
            for finding in findings
                .iter()
                .filter(|finding| !finding.needs.is_empty() && finding.has_side(name))
            {
                let needs = Needs::from_words(&finding.needs);
                cores.push((
                    finding.signature.clone(),
                    side.evidence
                        .core(&Needs::from_words(&finding.lasting_needs), &side.others(&needs)),
                ));
            }
            for (line, _, needs) in known.causes() {
                if cores.iter().all(|(signature, _)| signature != line) {
                    let others = side.others(&needs);
                    cores.push((line.to_owned(), side.evidence.rated(needs.clone(), &others)));
                }
            }
            side.cores = cores;
        }
        self.fold(findings);
    }

    fn describe<'a>(&'a self, finding: &'a Finding) -> Option<Described<'a>> {
        let (record, needs) = (finding.record.as_ref()?, Needs::from_words(&finding.needs));
        let (core, side) = (self.core_of_finding(finding)?, self.side_of(finding)?);
        let is_refusal =
            |found: &Divergence| found.answer.as_ref().is_some_and(|answer| answer.error.is_some());
        let said =
            record.transcripts[1].as_ref().filter(|_| record.divergence.iter().any(is_refusal));
        let refusal = said
            .and_then(|said| diagnosis::complaint(&said.stderr))
            .map(|complaint| Refusal { complaint, rarest_form: side.evidence.rarest_form(&needs) });
        Some(Described { finding, core, needs, refusal })
    }

    fn fold(&self, findings: &mut [Finding]) {
        let described = findings.iter().map(|finding| self.describe(finding)).enumerate();
        let mut order: Vec<_> = described.filter_map(|(at, it)| Some((at, it?))).collect();
        order.sort_by_key(|(at, described)| (described.needs.iter().count(), *at));
        let (mut leads, mut folded) = (Vec::<&Described<'_>>::new(), Vec::new());
        for (at, other) in &order {
            let is_cause = |lead: &&&Described<'_>| {
                lead.is_comparable(other)
                    && (share_a_cause(lead, other) || refuse_alike(lead, other))
            };
            let lead = leads.iter().find(is_cause).map(|lead| lead.finding.signature.clone());
            leads.extend(lead.is_none().then_some(other));
            folded.push((*at, lead));
        }
        folded.into_iter().for_each(|(at, lead)| findings[at].same_cause_as = lead);
    }
}

/// A finding, with what may tie it to another.
struct Described<'a> {
    finding: &'a Finding,
    core: &'a Core,
    needs: Needs,
    refusal: Option<Refusal>,
}

/// An answer that is an error with a message.
struct Refusal {
    /// How the message starts.
    complaint: String,
    rarest_form: Option<Need>,
}

impl Described<'_> {
    fn is_comparable(&self, other: &Self) -> bool {
        (self.finding.known, self.finding.sides()) == (other.finding.known, other.finding.sides())
    }
}

/// Whether a side refuses two programs for one construct, which it may do in any context. A core
/// names the context too, since the construct alone does not always fail.
fn refuse_alike(lead: &Described<'_>, other: &Described<'_>) -> bool {
    let (Some(first), Some(second)) = (&lead.refusal, &other.refusal) else { return false };
    let Some(form) = first.rarest_form else { return false };
    lead.finding.sighted() == other.finding.sighted()
        && (second.rarest_form == Some(form)
            || first.complaint == second.complaint && other.needs.forms().any(|own| own == form))
}

/// Whether the needs of two findings, the simpler first, show them to be one bug.
fn share_a_cause(first: &Described<'_>, second: &Described<'_>) -> bool {
    let Described { finding: lead, core: lead_core, needs: lead_needs, .. } = first;
    let Described { finding: other, core, needs, .. } = second;
    let (has_its_core, is_mutual) =
        (needs.includes(&lead_core.needs), lead_needs.includes(&core.needs));
    let has_its_program = needs.includes(&Needs::from_words(&lead.lasting_needs));
    let is_alike = lead.sighted() == other.sighted();
    let has_site = lead
        .record
        .iter()
        .flat_map(|record| &record.divergence)
        .any(|found| lead.sighted() != found.symptom());
    has_its_core && (is_mutual || lead_core.is_reliable() || is_alike && lead_core.is_likely())
        || is_mutual && core.is_reliable()
        || has_its_program
        || is_alike && has_site
}
