//! Runs the programs that `check` accepts under the invariants, and lists all the small programs.

use arbitrary::Unstructured;
use std::collections::{BTreeMap, HashSet};
use std::hash::BuildHasher;
use twinstep_core::{
    Boxed, Features, Invariants, Language, Limits, Move, Observation, Side, Snapshot,
};
use twinstep_psamathe::Psamathe;

type Program = <Psamathe as Language>::Program;

const MAX_STEPS: usize = 2_000;

pub struct Search {
    fast: Boxed<Program>,
    invariants: Box<dyn Invariants<Program>>,
    state: Snapshot,
    features: Features,
    seen: HashSet<u64>,
    /// How many distinct programs were accepted and run.
    pub accepted: u64,
    /// The programs that broke each invariant.
    pub failures: BTreeMap<&'static str, Vec<String>>,
}

impl Search {
    pub fn new() -> Self {
        let features =
            Features::defaults(&Psamathe.info()).set("unguided", true).set("long-tails", false);
        let (seen, accepted, failures) = Default::default();
        let fast = Psamathe.implementation(&Side::fast()).ok().flatten().expect("the side exists");
        let invariants = Psamathe.invariants(&Side::fast()).expect("it has invariants");
        Self { fast, invariants, state: Snapshot::new(), features, seen, accepted, failures }
    }

    pub fn offer_text(&mut self, text: &str) {
        let program = Psamathe.parse(text).unwrap_or_else(|error| panic!("{error}\n{text}"));
        self.offer(&program, || text.to_owned());
    }

    pub fn offer_unguided(&mut self, seed: u64) {
        let mut bytes = [0; 64];
        fastrand::Rng::with_seed(seed).fill(&mut bytes);
        let program = Psamathe.generate(&mut Unstructured::new(&bytes), &self.features);
        self.offer(&program, || Psamathe.print(&program));
    }

    fn offer(&mut self, program: &Program, text: impl FnOnce() -> String) {
        let Ok(text) = Psamathe.check(program).map(|()| text()) else { return };
        if self.seen.insert(self.seen.hasher().hash_one(&text)) {
            self.accepted += 1;
            for (invariant, detail) in self.broken_by(program) {
                self.failures.entry(invariant).or_default().push(format!("// {detail}\n{text}"));
            }
        }
    }

    /// Goes on after a violation, to see whether the program also sticks.
    fn broken_by(&mut self, program: &Program) -> BTreeMap<&'static str, String> {
        let (mut machine, mut broken) = (self.fast.start(program, Limits::CAMPAIGN), Vec::new());
        self.invariants.start(program);
        for _ in 0..MAX_STEPS {
            let Some(chosen) = machine.next_move(Move::NO_ACTOR) else { break };
            let step = machine.step(chosen);
            let ending = machine.next_move(Move::NO_ACTOR).is_none().then(|| machine.ending());
            self.state.clear();
            machine.snapshot(&mut self.state);
            self.state.normalize();
            let seen = Observation::new(&self.state, Some(&step), ending.as_ref());
            self.invariants.check(&seen, &mut broken);
        }
        broken.into_iter().rev().map(|first| (first.invariant, first.detail)).collect()
    }
}

const TYPES: [&str; 5] = ["nat", "bool", "Coin", "Row", "list Row"];

/// What a program needs if it mentions a name: a declaration, or a first statement.
const DECLARATIONS: [(&str, &str); 8] = [
    ("Coin", "type Coin is fungible consumable asset nat"),
    ("Id", "type Id is unique consumable asset { q : nat }"),
    ("Row", "type Row is record(q) { p : bool, q : nat }"),
    ("yes", "transformer yes(x : Row) { }"),
    ("some", "transformer some(x : nat) { }"),
    ("take", "transformer take(x : nat) -> y : nat { x --> y }"),
    ("flip", "transformer flip(u : bool, x : Row) { u --> var h : bool  h --> u }"),
    ("fill", "transformer fill(u : nat, x : nat) { x --> u }"),
];
const VARIABLES: [(&str, &str); 8] = [
    ("n", "1 --> var n : nat"),
    ("z", "var z : nat --> consume"),
    ("b", "true --> var b : bool"),
    ("c", "new Coin(2) --> var c : Coin"),
    ("k", "[0, 1] --> var k : list nat"),
    ("r", "new Row(true, 1) --> var r : Row"),
    ("e", "var e : Row --> consume"),
    ("l", "new Row(true, 0) --> var l : list Row"),
];

fn mentions(text: &str, name: &str) -> bool {
    text.split(|c: char| !c.is_ascii_alphabetic()).any(|word| word == name)
}

fn program_around(statement: &str) -> String {
    let needed = |entries: &[(&str, &str)], user: &str| -> String {
        let needed = entries.iter().filter(|(name, _)| mentions(user, name));
        needed.flat_map(|(_, text)| [text, "\n"]).collect()
    };
    let last = if mentions(statement, "c") { "c --> consume" } else { "" };
    let main = format!(";\n{}{statement}\n{last}", needed(&VARIABLES, statement));
    let (types, transformers) = DECLARATIONS.split_at(3);
    let rest = needed(transformers, &main) + &main;
    needed(types, &rest) + &rest
}

/// Whether `check` can give a locator a type. No statement around one that it cannot is accepted.
fn has_type(locator: &str) -> bool {
    let program = Psamathe.parse(&program_around(&format!("{locator} --> consume")));
    let verdict = program.and_then(|program| Psamathe.check(&program));
    !verdict
        .is_err_and(|error| matches!(&*error.kind, "field" | "selector" | "mismatch" | "source"))
}

/// The locators of each size up to `largest`, where an atom's is 1.
fn locators(largest: usize) -> Vec<Vec<String>> {
    let variables = VARIABLES.map(|(name, _)| name.to_owned());
    let literals = ["0", "1", "true", "[nat;]"].map(str::to_owned);
    let declared = ["n", "l"].map(|name| ["nat", "Row"].map(|ty| format!("(var {name} : {ty})")));
    let atoms = variables.into_iter().chain(literals).chain(declared.into_iter().flatten());
    let mut sized = vec![Vec::new(), atoms.collect()];
    for size in 2..=largest {
        let mut all = Vec::new();
        for a in &sized[size - 1] {
            all.extend([format!("{a}.p"), format!("{a}.q"), format!("copy({a})")]);
            all.extend([format!("demote({a})"), format!("[{a}]"), format!("{{ q |-> {a} }}")]);
            for quantity in ["empty", "any", "one", "nonempty", "every"] {
                all.extend(["yes", "some"].map(|f| format!("{a}[{quantity} such that {f}()]")));
            }
        }
        for left in 1..size - 1 {
            for (a, b) in pairs(&sized[left], &sized[size - 1 - left]) {
                all.extend([format!("{a}[{b}]"), format!("[{a}, {b}]")]);
                all.push(format!("{{ p |-> {a}, q |-> {b} }}"));
                all.push(format!("{a}[one such that flip({b})]"));
            }
        }
        all.retain(|locator| has_type(locator));
        sized.push(all);
    }
    sized
}

fn pairs<'a>(left: &'a [String], right: &'a [String]) -> impl Iterator<Item = (&'a str, &'a str)> {
    left.iter().flat_map(move |a| right.iter().map(move |b| (&**a, &**b)))
}

/// Every flow in which one locator has a size of at most `largest`, and the others are atoms.
pub fn small_programs(largest: usize, visit: &mut impl FnMut(&str)) {
    let sized = locators(largest);
    let variables = VARIABLES.map(|(name, _)| name);
    let mut offer = |statement: String| visit(&program_around(&statement));
    for a in sized.iter().flatten() {
        offer(format!("{a} --> consume"));
        TYPES.iter().for_each(|ty| offer(format!("{a} --> var y : {ty}")));
        for through in ["take()", "some()", "yes()", "fill(n)", "new Coin()", "new Row(b)"] {
            offer(format!("{a} --> {through} --> consume"));
        }
        offer(format!("[0, 1] --> fill({a}) --> n"));
        offer(format!("l --> flip({a}) --> b"));
        offer(format!("new Id(0) --> consume  new Id({a}) --> consume"));
        offer(format!("try {{ {a} --> consume }} catch {{ }}"));
        for name in variables {
            offer(format!("{a} --> {name}"));
            offer(format!("{name} --> {a}"));
        }
    }
}
