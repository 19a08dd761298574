//! Lists the small statements over fully typed variables, and runs those that the check accepts.

use std::collections::BTreeMap;

use twinstep_arete::Arete;
use twinstep_core::testing::Twins;
use twinstep_core::{Ending, Language, Limits, Move, Side};

/// The steps whose operands the check is known not to guard: the erratum `types-unchecked`.
pub const UNGUARDED: [&str; 12] = [
    "assert",
    "call",
    "delete",
    "equal",
    "if",
    "index",
    "join",
    "not equal",
    "permission",
    "transfer",
    "upgrade",
    "while",
];

const VARIABLES: [(char, &str); 5] = [
    ('N', "var N: int = 1;"),
    ('P', "var P: int* = &2;"),
    ('T', "var T: ⟨int, bool⟩ = ⟨0, true⟩;"),
    ('A', "var A: [int] = [1 of 0];"),
    ('F', "let F: (int) -> int = fun (var i: int) { return i; };"),
];
const UNARY: [&str; 19] = [
    "-#",
    "not #",
    "*#",
    "&#",
    "copy(#)",
    "split(#)",
    "len(#)",
    "is_null(#)",
    "permission(#)",
    "upgrade(#)",
    "spawn #",
    "wait #",
    "⟨#⟩",
    "⟨1/2 of #⟩",
    "#()",
    "#.x",
    "#[0]",
    "let y = # in y",
    "inout y = # in y",
];
const BINARY: [&str; 12] = [
    "# + @",
    "# / @",
    "# % @",
    "# < @",
    "# == @",
    "# != @",
    "# and @",
    "join(#, @)",
    "#[@]",
    "#(@)",
    "[# of @]",
    "N < 2 ? # : @",
];
const STATEMENTS: [&str; 10] = [
    "! #;",
    "return #;",
    "assert #;",
    "delete #;",
    "if (#) { }",
    "while (#) { return 0; }",
    "var y: int = #; ! y + 1;",
    "ref y: int* = #; ! *y;",
    "# = #;",
    "P <- 1/2 of #;",
];

fn program(statement: &str) -> String {
    let used = VARIABLES.iter().filter(|(name, _)| statement.contains(*name));
    let variables: String = used.map(|(_, binding)| *binding).collect();
    format!("fun main() {{ {variables} {statement} }}")
}

/// The expressions that the check accepts, by their number of nodes.
fn expressions(largest: usize) -> Vec<Vec<String>> {
    let atoms = ["N", "P", "T", "A", "F", "0", "true"];
    let mut sized: Vec<Vec<String>> = vec![Vec::new(), atoms.map(str::to_owned).to_vec()];
    for size in 2..=largest {
        let mut all = Vec::new();
        for a in &sized[size - 1] {
            all.extend(UNARY.map(|form| format!("({})", form.replace('#', a))));
        }
        for first in 1..size - 1 {
            for a in &sized[first] {
                for b in &sized[size - 1 - first] {
                    all.extend(
                        BINARY.map(|form| format!("({})", form.replace('#', a).replace('@', b))),
                    );
                }
            }
        }
        all.retain(|expression| Arete.parse(&program(&format!("! {expression};"))).is_ok());
        sized.push(all);
    }
    sized
}

/// How many programs were accepted, and one for each step that met an operand of the wrong sort.
///
/// # Panics
/// If one breaks an invariant, or the machines part.
pub fn small_programs(largest: usize) -> (usize, BTreeMap<&'static str, String>) {
    let mut fast = Arete.implementation(&Side::fast()).ok().flatten().expect("the side exists");
    let (twins, mut accepted, mut mistyped) = (Twins::new(Arete), 0, BTreeMap::new());
    for (size, expressions) in expressions(largest).iter().enumerate() {
        // Any statement but `!` counts as a node.
        let forms = if size == largest { &STATEMENTS[..1] } else { &STATEMENTS };
        let statements =
            forms.iter().flat_map(|form| expressions.iter().map(|e| form.replace('#', e)));
        for text in statements.map(|statement| program(&statement)) {
            let Ok(program) = Arete.parse(&text) else { continue };
            accepted += 1;
            twins.diff(&text).unwrap_or_else(|why| panic!("{why}\n{text}"));
            let (mut machine, mut last) =
                (fast.start(&program, Limits::CAMPAIGN), (Move::NO_ACTOR, ""));
            while let Some(chosen) = machine.next_move(last.0) {
                last = (chosen.actor, machine.step(chosen).rule);
            }
            if let Ending::Done(outcome) = machine.ending()
                && matches!(outcome.error.as_deref(), Some("bad-operand" | "undefined"))
            {
                // As an address, `join` is typed as a pointer and names its target, which can upset any step.
                let step = if text.contains("join") { "join" } else { last.1 };
                mistyped.entry(step).or_insert(text);
            }
        }
    }
    (accepted, mistyped)
}
