//! What a campaign knows of the causes of its findings, where sides give only results.

use super::{Finding, Known};
use crate::Side;
use crate::engine::cause::{Core, Evidence, Needs};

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

    /// The present core of a finding, on the side that it was shrunk for.
    pub fn core_of_finding(&self, finding: &Finding) -> Option<&Core> {
        let right = &finding.record.as_ref()?.right;
        let (_, side) = self.sides.iter().find(|(name, _)| name == right)?;
        side.cores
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

    fn fold(&self, findings: &mut [Finding]) {
        let described = findings.iter().enumerate().filter_map(|(at, finding)| {
            Some((at, self.core_of_finding(finding)?, Needs::from_words(&finding.needs)))
        });
        let mut order: Vec<_> = described.collect();
        order.sort_by_key(|(at, _, needs)| (needs.iter().count(), *at));
        let mut leads: Vec<&(usize, &Core, Needs)> = Vec::new();
        for entry @ (at, core, needs) in &order {
            let is_cause = |(lead, lead_core, lead_needs): &&&(usize, &Core, Needs)| {
                share_a_cause(
                    (&findings[*lead], lead_core, lead_needs),
                    (&findings[*at], core, needs),
                )
            };
            let lead =
                leads.iter().find(is_cause).map(|(lead, ..)| findings[*lead].signature.clone());
            leads.extend(lead.is_none().then_some(entry));
            findings[*at].same_cause_as = lead;
        }
    }
}

/// Whether the needs of two findings, the simpler first, show them to be one bug.
fn share_a_cause(
    (lead, lead_core, lead_needs): (&Finding, &Core, &Needs),
    (other, core, needs): (&Finding, &Core, &Needs),
) -> bool {
    let (has_its_core, is_mutual) =
        (needs.includes(&lead_core.needs), lead_needs.includes(&core.needs));
    let has_its_program = needs.includes(&Needs::from_words(&lead.lasting_needs));
    let is_alike = lead.sighted() == other.sighted();
    let has_site = lead
        .record
        .iter()
        .flat_map(|record| &record.divergence)
        .any(|found| lead.sighted() != found.symptom());
    (lead.known, lead.sides()) == (other.known, other.sides())
        && (has_its_core
            && (is_mutual || lead_core.is_reliable() || is_alike && lead_core.is_likely())
            || is_mutual && core.is_reliable()
            || has_its_program
            || is_alike && has_site)
}
