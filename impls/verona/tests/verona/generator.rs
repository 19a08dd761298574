//! Generated programs are well formed, long enough, and reach every rule.

use twinstep_core::arbitrary::Unstructured;
use twinstep_core::testing::Twins;
use twinstep_core::{Features, Language, Limits};
use twinstep_verona::{Verona, Verona0331};

pub fn random_bytes(seed: u64) -> Vec<u8> {
    let mut rng = fastrand::Rng::with_seed(seed);
    let mut bytes = vec![0; rng.usize(64..1_000)];
    rng.fill(&mut bytes);
    bytes
}

pub fn defaults(language: &impl Language) -> Features {
    Features::defaults(&language.info())
}

pub fn program<L: Language>(language: &L, features: &Features, seed: u64) -> L::Program {
    language.generate(&mut Unstructured::new(&random_bytes(seed)), features)
}

fn texts<L: Language>(language: &L, features: &Features, count: u64) -> Vec<String> {
    (0..count).map(|seed| language.print(&program(language, features, seed))).collect()
}

fn assert_well_formed<L: Language<Program: PartialEq>>(language: &L) {
    let features = defaults(language);
    let constant =
        (0..=255).flat_map(|byte| [vec![byte; usize::from(byte) % 20], vec![byte; 4_000]]);
    for bytes in (0..10_000).map(random_bytes).chain(constant) {
        let program = language.generate(&mut Unstructured::new(&bytes), &features);
        let text = language.print(&program);
        let parsed = language.parse(&text).unwrap_or_else(|cause| panic!("{cause}\n{text}"));
        assert!(parsed == program, "ids or lines differ from those of the text:\n{text}");
    }
}

#[test]
fn any_bytes_give_a_program_that_round_trips() {
    assert_well_formed(&Verona);
    assert_well_formed(&Verona0331);
}

#[test]
fn no_bytes_give_a_tiny_program() {
    assert!(Verona.size(&Verona.generate(&mut Unstructured::new(&[]), &defaults(&Verona))) < 15);
}

#[test]
fn features_leave_things_out_and_put_them_in() {
    let marks: [(&str, &[&str]); 3] = [
        ("concurrency", &["(when "]),
        ("finalizers", &["final ="]),
        ("reshaping", &["(merge ", "(freeze ", "(extract "]),
    ];
    for (feature, marks) in marks {
        let is_marked = |text: &String| marks.iter().any(|mark| text.contains(mark));
        assert!(texts(&Verona, &defaults(&Verona), 50).iter().any(is_marked), "{feature}");
        assert!(
            !texts(&Verona, &defaults(&Verona).set(feature, false), 500).iter().any(is_marked),
            "{feature}"
        );
    }
    let concurrent = texts(&Verona, &defaults(&Verona).set("always-concurrent", true), 500);
    assert!(concurrent.iter().all(|text| text.contains("(when ")));
}

#[test]
fn counts_pass_256() {
    let features = defaults(&Verona);
    let mut most = [0; 4];
    for program in (0..10_000).map(|seed| program(&Verona, &features, seed)) {
        let counts = [
            program.types.iter().map(|desc| desc.fields.len()).max(),
            program.types.iter().map(|desc| desc.methods.len()).max(),
            program.functions.iter().map(|function| function.params.len()).max(),
            program.functions.iter().map(|function| function.body.len()).max(),
        ];
        most = std::array::from_fn(|at| most[at].max(counts[at].unwrap_or(0)));
    }
    assert!(most.iter().all(|count| *count > 256), "{most:?}");
}

fn assert_writes_every_form(language: &impl Language) {
    let (features, mut written) = (defaults(language), Vec::new());
    (0..300).for_each(|seed| language.forms(&program(language, &features, seed), &mut written));
    let sorted = std::collections::BTreeSet::from_iter;
    assert_eq!(sorted(written), sorted(language.info().forms));
}

#[test]
fn every_form_is_written() {
    assert_writes_every_form(&Verona);
    assert_writes_every_form(&Verona0331);
}

#[test]
fn programs_can_be_legal_in_both_revisions() {
    for text in texts(&Verona, &defaults(&Verona).set("revision-specific", false), 2_000) {
        assert!(Verona.parse(&text).is_ok() && Verona0331.parse(&text).is_ok(), "{text}");
    }
}

#[test]
fn a_changed_gene_leaves_what_came_before() {
    let features = defaults(&Verona);
    let main_of = |bytes: &[u8]| {
        let text = Verona.print(&Verona.generate(&mut Unstructured::new(bytes), &features));
        text.split("func main")
            .nth(1)
            .unwrap()
            .lines()
            .skip(1)
            .map(str::to_owned)
            .collect::<Vec<_>>()
    };
    let (mut shared, mut total) = (0, 0);
    for seed in 0..300 {
        let mut bytes = random_bytes(seed);
        bytes.truncate(64);
        let before = main_of(&bytes);
        bytes[60] ^= 0x55;
        shared += before.iter().zip(main_of(&bytes)).take_while(|(old, new)| *old == new).count();
        total += before.len();
    }
    assert!(shared * 10 > total * 7, "{shared} of {total} lines stayed");
}

fn assert_thorough<L: Language + Copy>(language: L) {
    let twins = Twins::new(language);
    let coverage = twins.assert_agree(1_000);
    assert_eq!(coverage.unfired, Vec::<String>::new());
    assert!(coverage.inconclusive < 20, "{} were inconclusive", coverage.inconclusive);
    let texts = texts(&language, &defaults(&language), 200);
    let mut steps: Vec<_> =
        texts.iter().map(|text| twins.run("fast", text, Limits::CAMPAIGN).1).collect();
    steps.sort_unstable();
    assert!(steps[100] >= 50, "the median is {} steps", steps[100]);
}

#[test]
fn a_short_campaign_fires_every_rule() {
    assert_thorough(Verona);
    assert_thorough(Verona0331);
}
