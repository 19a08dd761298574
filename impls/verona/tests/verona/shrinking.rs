//! Shrink moves give programs that parse, and get findings down to a few statements.

use twinstep_core::testing::Twins;
use twinstep_core::{Candidates, Language};
use twinstep_verona::{Verona, Verona0331};

use crate::generator::{defaults, program};

fn candidates<L: Language>(language: &L, program: &L::Program) -> Vec<String> {
    let mut texts = Vec::new();
    let mut collect = |candidate: Option<L::Program>| {
        texts.extend(candidate.map(|candidate| language.print(&candidate)));
        false
    };
    language.shrink(program, &mut Candidates::new(0, &mut collect));
    texts
}

fn assert_candidates_parse(language: &impl Language) {
    let programs = (0..).map(|seed| program(language, &defaults(language), seed));
    for program in programs.filter(|program| language.size(program) < 60).take(8) {
        let texts = candidates(language, &program);
        assert!(texts.len() > language.size(&program));
        for text in texts {
            assert!(language.parse(&text).is_ok(), "{:?}\n{text}", language.parse(&text).err());
        }
    }
}

#[test]
fn every_candidate_is_well_formed() {
    assert_candidates_parse(&Verona);
    assert_candidates_parse(&Verona0331);
}

#[track_caller]
fn assert_offers(before: &str, after: &str) {
    let wanted = Verona.print(&Verona.parse(after).unwrap());
    assert!(
        candidates(&Verona, &Verona.parse(before).unwrap()).contains(&wanted),
        "not offered:\n{wanted}"
    );
}

#[test]
fn a_statement_goes_with_what_depends_on_it() {
    assert_offers(
        "type A func main(): i64 { bind a (new A); bind r (new 1); bind b (dup a); drop b; return r }",
        "func main(): i64 { bind r (new 1); return r }",
    );
}

#[test]
fn calls_branches_and_behaviours_are_inlined() {
    let inlined = "func main(): i64 { bind a (new 1); bind t1 (dup a); return t1 }";
    assert_offers(
        "func f(p: i64): i64 { bind a (dup p); return a } func main(): i64 { bind a (new 1); bind b (call f a); return b }",
        inlined,
    );
    assert_offers(
        "func main(): i64 { bind a (new 1); bind k (when i64 (capture a) { bind b (dup a); return b }); return k }",
        inlined,
    );
    assert_offers(
        "func main(): i64 { bind a (new 1); cond a {} { bind t1 (dup a); return t1 } return a }",
        inlined,
    );
}

#[test]
fn a_field_goes_with_the_literals_that_filled_it() {
    assert_offers(
        "type A { f: i64 } func main(): A { bind n (new 1); bind a (new RegionRC A (f n)); return a }",
        "type A func main(): A { bind a (new RegionRC A); return a }",
    );
}

#[test]
fn long_things_lose_many_items_at_once() {
    fn each(count: usize, item: impl Fn(usize) -> String) -> String {
        (0..count).map(item).collect()
    }
    let values = |count| each(count, |at| format!("bind v{at} (new RegionRC A) "));
    let shapes: [&dyn Fn(usize) -> String; 4] = [
        &|count| {
            let links = each(count, |at| format!("bind v{} (new L (f v{at})) ", at + 1));
            format!(
                "type L {{ f: L | i64 }} func main(): L {{ bind v0 (new 1) {links} return v{count} }}"
            )
        },
        &|count| {
            let fields = each(count, |at| format!("f{at}: A "));
            let filled = each(count, |at| format!("(f{at} v{at}) "));
            format!(
                "type A type W {{ {fields} }} func main(): W {{ {} bind w (new W {filled}) return w }}",
                values(count)
            )
        },
        &|count| {
            let params = each(count, |at| format!("p{at}: A "));
            let arguments = each(count, |at| format!("v{at} "));
            format!(
                "type A func f({params}): A {{ return p5 }} func main(): A {{ {} bind w (call f {arguments}) return w }}",
                values(count)
            )
        },
        &|count| {
            let calls = each(count, |at| {
                format!("func f{at}(): i64 {{ bind x (call f{}) return x }} ", at + 1)
            });
            format!(
                "{calls} func f{count}(): i64 {{ bind x (new 1) return x }} func main(): i64 {{ bind x (call f0) return x }}"
            )
        },
    ];
    for shape in shapes {
        let [large, small] = [50, 18].map(|count| Verona.parse(&shape(count)).unwrap());
        let mut first = Vec::new();
        let mut collect = |candidate: Option<_>| {
            first.extend(candidate.map(|it| Verona.parse(&Verona.print(&it)).unwrap()));
            first.len() == 6
        };
        Verona.shrink(&large, &mut Candidates::new(0, &mut collect));
        assert!(first.iter().any(|it| Verona.size(it) == Verona.size(&small)), "{}", shape(3));
    }
}

#[test]
fn a_long_chain_of_calls_is_cut_though_functions_near_both_ends_are_needed() {
    let call =
        |from: &str, to: &str| format!("func {from}(): i64 {{ bind x (call {to}) return x }} ");
    let chain: String =
        (0..40).map(|at| call(&format!("f{at}"), &format!("f{}", at + 1))).collect();
    let text = format!(
        "{} func last(): i64 {{ bind x (new 1) return x }} {chain} {} {} {}",
        call("late", "last"),
        call("f40", "late"),
        call("early", "f0"),
        call("main", "early"),
    );
    let texts = candidates(&Verona, &Verona.parse(&text).unwrap());
    let is_cut =
        |text: &&String| text.matches("func ").count() <= 13 && text.contains("func early");
    assert!(texts.iter().filter(is_cut).any(|text| text.contains("func last")));
}

#[test]
fn a_value_that_is_stored_in_a_new_object_moves_into_its_new() {
    let program = |link: &str| {
        let text = format!(
            "type A type B {{ next: A | Bool }} func main(): B {{ bind a (new RegionRC A) {link} return b }}"
        );
        Verona.parse(&text).unwrap()
    };
    let stored = program(
        "bind e (new false) bind b (new RegionRC B (next e)) bind c (dup b) bind r (ref c next) \
         bind o (store r a) drop o drop r",
    );
    let folded = Verona.print(&program("bind b (new RegionRC B (next a))"));
    assert!(candidates(&Verona, &stored).contains(&folded));
}

#[test]
fn findings_shrink_to_a_few_statements() {
    let faults = Verona.info().faults;
    let find = |name| {
        Twins::new(Verona)
            .right(&format!("fast+{name}"))
            .find(5_000)
            .unwrap_or_else(|| panic!("{name} was not found"))
    };
    let mut sizes: Vec<_> = faults
        .iter()
        .filter(|fault| !fault.deep)
        .step_by(4)
        .map(|fault| find(fault.name).size)
        .collect();
    sizes.sort_unstable();
    assert!(sizes[sizes.len() / 2] <= 10 && sizes[sizes.len() - 1] <= 30, "{sizes:?}");
}
