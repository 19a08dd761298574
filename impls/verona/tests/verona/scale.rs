//! `fast` on structures far deeper than the native stack could follow.

#[path = "../../benches/programs/mod.rs"]
mod programs;

use twinstep_core::testing::Twins;
use twinstep_core::{Ending, Limits, Outcome};
use twinstep_verona::Verona;

fn run(source: &str) -> (Ending, u64) {
    Twins::new(Verona).run("fast", source, Limits::RUN)
}

fn value(text: &str) -> Ending {
    Ending::Done(Outcome::value(text))
}

#[test]
fn a_chain_of_a_million_objects_is_freed() {
    let (ending, steps) = run(&programs::chain_of_objects(6));
    assert_eq!(ending, value("true"));
    // Four steps and more to make each object, and two to free it.
    assert!(steps > 6_000_000, "{steps}");
}

#[test]
fn a_tower_of_regions_is_frozen_or_freed() {
    let floors = programs::repeat("floor", "Floor", 5);
    for last_use in ["bind frozen (freeze top); drop frozen", "drop top"] {
        let source = format!(
            "type Floor {{ below: Floor | None }}
            func floor0(below: Floor): Floor {{ bind f (new RegionGC Floor (below below)); return f }}
            {floors}
            func main(): Bool {{
              bind n (new None); bind ground (new RegionRC Floor (below n)); bind top (call floor5 ground)
              {last_use}; bind done (new true); return done
            }}"
        );
        assert_eq!(run(&source).0, value("true"));
    }
}

#[test]
fn a_chain_of_cowns_is_freed() {
    // Each cown holds a frozen object, which holds the cown before.
    let links = programs::repeat("link", "Cown Link", 5);
    let source = format!(
        "type Link {{ next: Cown Link | None }}
        func link0(next: Cown Link): Cown Link {{
          bind k (when Link (capture next) {{ bind l (new RegionRC Link (next next)); bind i (freeze l); return i }})
          return k
        }}
        {links}
        func main(): Bool {{
          bind first (when Link {{ bind n (new None); bind l (new RegionRC Link (next n)); return l }})
          bind last (call link5 first); bind done (new true); return done
        }}"
    );
    assert_eq!(run(&source).0, value("true"));
}

#[test]
fn ten_thousand_behaviours_all_run() {
    assert_eq!(run(&programs::crowd_of_behaviours(4)).0, value("None"));
}

#[test]
fn the_machines_agree_on_the_programs_of_the_benchmark() {
    let twins = Twins::new(Verona);
    assert_eq!(twins.diff(&programs::chain_of_objects(2)), Ok(Outcome::value("true")));
    assert_eq!(twins.diff(&programs::crowd_of_behaviours(2)), Ok(Outcome::value("None")));
    assert_eq!(twins.diff(&programs::ring_of_regions(1, 1)), Ok(Outcome::value("None")));
}

#[test]
fn endless_recursion_meets_a_limit() {
    let (ending, _) = run("func main(): Bool { bind b (call main); return b }");
    assert_eq!(ending, Ending::Limit("call depth".to_owned()));
}

fn bindings(count: usize) -> String {
    (0..count).map(|n| format!("bind v{n} (new true)\n")).collect()
}

#[test]
fn endless_recursion_with_wide_frames_meets_a_limit() {
    let source =
        format!("func main(): Bool {{ bind b (call main); {} return b }}", bindings(5_000));
    assert_eq!(run(&source).0, Ending::Limit("stack slots".to_owned()));
}

#[test]
fn return_drops_each_of_very_many_variables() {
    let source = format!("func main(): Bool {{ {} return v5 }}", bindings(200_000));
    // A bind for each and two steps to drop all but one; start, return, and two to end.
    assert_eq!(run(&source), (value("true"), 200_000 + 2 * 199_999 + 4));
}

#[test]
fn endless_spawning_meets_a_limit_on_both_sides_at_once() {
    let spawn = "(when Bool { bind b (call main); return b })";
    let source = format!(
        "func main(): Bool {{ bind j {spawn}; bind k {spawn}; bind b (new true); return b }}"
    );
    let [naive, fast] = ["naive", "fast"].map(|side| {
        let mut limits = Limits::RUN;
        limits.heap = 500;
        Twins::new(Verona).run(side, &source, limits)
    });
    assert_eq!(fast.0, Ending::Limit("live behaviours".to_owned()));
    assert_eq!(naive, fast);
}

#[test]
fn a_type_with_very_many_members_is_used() {
    assert_eq!(run(&programs::wide_type(32_000)).0, value("31999"));
    // Narrow types are searched, and wider ones indexed.
    for width in [8, 9, 40] {
        let last = Outcome::value((width - 1).to_string());
        assert_eq!(Twins::new(Verona).diff(&programs::wide_type(width)), Ok(last));
    }
}
