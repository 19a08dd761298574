//! The tracked containers, and what lockstep makes of changes that are reported or are not.

use std::cell::Cell;
use twinstep_core::arbitrary::Unstructured;
use twinstep_core::engine::{Case, Lockstep, Record, Semantics, Setup};
use twinstep_core::snapshot::Value;
use twinstep_core::track::{Changes, Follower, Judgement, Map, Parts, Stack, Table, Touched};
use twinstep_core::*;

#[test]
fn a_stack_reports_from_the_lowest_position_that_was_lent() {
    let mut stack = Stack::from(vec![0; 10]);
    assert_eq!([stack.take_touched(), stack.take_touched()], [0..10, 10..10]);
    stack.truncate(6);
    stack.push(1);
    assert_eq!(stack.take_touched(), 6..10);
    stack[3] = 2;
    assert_eq!(stack.take_touched(), 3..7);
    stack.reverse();
    assert_eq!(stack.take_touched(), 0..7);
}

#[test]
fn a_saved_map_reports_what_putting_it_back_undoes() {
    let report = |map: &mut Map<u32, u32>| {
        let mut keys = Vec::new();
        map.report(&mut Touched::default(), |_, key, _| keys.push(key));
        keys.sort_unstable();
        keys
    };
    let mut map = Map::default();
    (0..4).for_each(|key| _ = map.insert(key, 0));
    assert_eq!(report(&mut map), [0, 1, 2, 3]);
    let mut older = map.clone();
    map.remove(&1);
    map.values_mut().filter(|value| **value > 0).for_each(|mut value| *value = 0);
    assert_eq!(report(&mut map), [1]);
    let mut newer = map.clone();
    assert_eq!(report(&mut older), [1]);
    assert_eq!(report(&mut newer), [1]);
    newer.entry(7).or_default();
    assert_eq!(report(&mut older), [0, 1, 2, 3]);
}

const COUNTERS: usize = 300;
const STEPS: usize = 6_000;
const VALUE: Symbol = Symbol::short("value");

/// Each step adds 1 to the next counter. A program is `WAY STEP`, and says how the last counter,
/// which no step counts in, goes wrong: `openly` or `secretly` on the right side, `briefly` there
/// for one step, or on `both` sides, which breaks the invariant that it is 0.
struct Counting;

struct Counters {
    values: Table<Cell<u32>>,
    steps: usize,
    program: (String, usize),
    is_right: bool,
}

struct Starter(bool);

struct LastIsZero;

impl Language for Counting {
    type Program = (String, usize);

    fn info(&self) -> Info {
        Info::new("counting", "count")
    }

    fn parse(&self, text: &str) -> Result<Self::Program, Rejection> {
        let (way, step) = text.split_once(' ').unwrap();
        Ok((way.to_owned(), step.trim().parse().unwrap()))
    }

    fn print(&self, (way, step): &Self::Program) -> String {
        format!("{way} {step}")
    }

    fn size(&self, _: &Self::Program) -> usize {
        1
    }

    fn generate(&self, _: &mut Unstructured<'_>, _: &Features) -> Self::Program {
        ("never".to_owned(), 0)
    }

    fn implementation(&self, side: &Side) -> Result<Option<Boxed<Self::Program>>, Error> {
        Ok(Some(Box::new(Starter(*side == Side::fast()))))
    }

    fn invariants(&self, _: &Side) -> Option<Box<dyn Invariants<Self::Program>>> {
        Some(Box::new(LastIsZero))
    }
}

impl Implementation<(String, usize)> for Starter {
    fn start<'a>(&'a mut self, program: &'a (String, usize), _: Limits) -> Box<dyn Machine + 'a> {
        let values = vec![Cell::new(0); COUNTERS + 1].into();
        Box::new(Counters { values, steps: 0, program: program.clone(), is_right: self.0 })
    }
}

impl Counters {
    fn write(&self, at: usize, snapshot: &mut Snapshot) {
        let mut node = snapshot.node(NodeId::new(0, at as u64), VALUE);
        node.age(at as u64).attr(VALUE, self.values[at].get());
    }
}

impl Machine for Counters {
    fn moves(&self, moves: &mut Vec<Move>) {
        moves.extend((self.steps < STEPS).then_some(Move::STEP));
    }

    fn step(&mut self, _: Move) -> Step {
        *self.values[self.steps % COUNTERS].get_mut() += 1;
        self.steps += 1;
        match (&*self.program.0, self.steps.checked_sub(self.program.1), self.is_right) {
            ("openly" | "briefly", Some(0), true) | ("both", Some(0), _) => {
                self.values[COUNTERS] = Cell::new(1)
            }
            ("briefly", Some(1), true) => self.values[COUNTERS] = Cell::new(0),
            ("secretly", Some(0), true) => self.values[COUNTERS].set(1),
            _ => {}
        }
        Step::new("count", 0)
    }

    fn snapshot(&self, snapshot: &mut Snapshot) {
        (0..=COUNTERS).for_each(|at| self.write(at, snapshot));
    }

    fn ending(&self) -> Ending {
        Ending::Done(Outcome::value("done"))
    }

    fn parts(&mut self) -> Option<&mut dyn Parts> {
        Some(self)
    }
}

impl Parts for Counters {
    fn touched(&mut self, touched: &mut Touched) {
        self.values.report(touched, |touched, at, _| touched.aged(NodeId::new(0, at as u64)));
    }

    fn describe(&mut self, id: NodeId, snapshot: &mut Snapshot) {
        match id {
            NodeId::ROOT => _ = snapshot.root(),
            _ => self.write(id.index() as usize, snapshot),
        }
    }
}

impl Invariants<(String, usize)> for LastIsZero {
    fn start(&mut self, _: &(String, usize)) {}

    fn check(&mut self, seen: &Observation<'_>, broken: &mut Vec<Violation>) {
        if seen.state.nodes().last().unwrap().attr(VALUE) != Some(Value::Int(0)) {
            broken.push(Violation::new("zero", "it is not"));
        }
    }

    fn follower(&mut self) -> Option<&mut dyn Follower> {
        Some(self)
    }
}

impl Follower for LastIsZero {
    fn follow(&mut self, _: &Changes<'_>) -> Judgement {
        Judgement::NeedsWhole
    }

    fn shape(&self) -> u64 {
        0
    }
}

fn record(text: &str, whole_state: bool) -> Record {
    let usual = Setup::usual(Semantics::new(Counting));
    let setup = Setup { limits: Limits::LOCKSTEP, whole_state, ..usual };
    let case = Case::parse(&setup.semantics, text.to_owned()).unwrap();
    Record::of(&mut Lockstep::new(&setup).unwrap(), &case, 6)
}

#[test]
fn the_first_bad_step_is_found_however_and_whenever_it_shows() {
    for way in ["openly", "briefly", "secretly", "both"] {
        for step in [1, 700, 4_000, STEPS as u64] {
            let found = record(&format!("{way} {step}"), false);
            let last = found.trace.last().map(|moment| moment.step);
            assert_eq!((found.divergence.unwrap().step, last), (step, Some(step)), "{way}");
        }
    }
}

#[test]
fn a_report_is_the_same_in_both_modes() {
    let [tracked, whole] = [false, true].map(|whole_state| {
        let record = Record { flags: Vec::new(), ..record("openly 3000", whole_state) };
        serde_json::to_string(&record).unwrap()
    });
    assert_eq!(tracked, whole);
}

#[test]
fn a_run_that_agrees_keeps_no_whole_states() {
    let found = record("never 0", false);
    assert_eq!((found.verdict.as_str(), found.steps, found.trace.len()), ("agree", 6_000, 0));
}
