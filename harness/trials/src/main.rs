//! A command line whose one language can be told to fail in every way.
//!
//! A program is a list of `THREAD add N` and `THREAD mul N` on one shared total. The faults strike
//! when `mul 7` meets a total that is a multiple of 31, which a few programs in a hundred do.

use std::process::ExitCode;
use twinstep_core::arbitrary::Unstructured;
use twinstep_core::*;

switches! {
    enum Bug: Fault {
        Total = Fault::new("total", "adds one too many"),
        Output = Fault::new("output", "prints markup"),
        Stalls = Fault::new("stalls", "offers no move for the second thread"),
        Outcome = Fault::new("outcome", "ends with another value"),
        Shortcut = Fault::new("shortcut", "`next_move` ignores the turn"),
        Panic = Fault::new("panic", "panics"),
        Abort = Fault::new("abort", "aborts"),
        Overflow = Fault::new("overflow", "overflows its stack"),
        Hang = Fault::new("hang", "never finishes a step"),
    }
}

const MARKUP: &str = "</script><script>alert(\"x\")</script> ]]> ``` \u{1b}[31m & 'q'";

#[derive(Clone)]
struct Op {
    thread: u32,
    is_product: bool,
    operand: u8,
    line: u32,
}

struct Unruly;

impl Language for Unruly {
    type Program = Vec<Op>;

    fn info(&self) -> Info {
        let mut info = Info::new("unruly", "ops");
        (info.rules, info.faults) = (vec!["add", "mul", "never"], Bug::table());
        info.forms = vec!["zero", "operand"];
        info.features = vec![
            Feature::on("threads", "a second thread"),
            Feature::off("idleness", "empty programs"),
        ];
        info
    }

    fn parse(&self, text: &str) -> Result<Vec<Op>, Rejection> {
        let lines = text.lines().map(|line| line.split("//").next().unwrap_or("").trim());
        let op = |(text, line): (&str, u32)| {
            let op = match text.split(' ').collect::<Vec<_>>()[..] {
                [thread @ ("0" | "1"), name @ ("add" | "mul"), operand] => {
                    let (thread, is_product) = (u32::from(thread == "1"), name == "mul");
                    operand.parse().ok().map(|operand| Op { thread, is_product, operand, line })
                }
                _ => None,
            };
            op.ok_or_else(|| Rejection::new("syntax", line, 1, "expected THREAD add|mul N"))
        };
        lines.zip(1..).filter(|(text, _)| !text.is_empty()).map(op).collect()
    }

    fn print(&self, program: &Vec<Op>) -> String {
        program.iter().map(|op| format!("{} {} {}\n", op.thread, op.rule(), op.operand)).collect()
    }

    fn forms(&self, program: &Vec<Op>, forms: &mut Vec<&'static str>) {
        forms.extend(program.iter().map(|op| if op.operand == 0 { "zero" } else { "operand" }));
    }

    fn size(&self, program: &Vec<Op>) -> usize {
        program.len()
    }

    fn generate(&self, bytes: &mut Unstructured<'_>, features: &Features) -> Vec<Op> {
        let threads = u8::from(features.has("threads"));
        let ops = bytes
            .bytes(bytes.len().min(if features.has("idleness") { 0 } else { 8 }))
            .unwrap_or_default()
            .iter()
            .zip(1..);
        let op = |(byte, line): (&u8, u32)| {
            let thread = (byte & threads).into();
            Op { thread, is_product: byte & 2 != 0, operand: 1 + (byte >> 5), line }
        };
        ops.map(op).collect()
    }

    fn shrink(&self, program: &Vec<Op>, candidates: &mut Candidates<'_, Vec<Op>>) {
        for at in 0..program.len() {
            candidates.offer(|| Some([&program[..at], &program[at + 1..]].concat()));
        }
    }

    fn implementation(&self, side: &Side) -> Result<Option<Boxed<Vec<Op>>>, Error> {
        let is_known = ["naive", "fast"].contains(&side.name.as_str());
        Ok(is_known.then(|| Box::new(Bugs(side.switches())) as _))
    }

    fn invariants(&self, _: &Side) -> Option<Box<dyn Invariants<Vec<Op>>>> {
        Some(Box::new(Unruly))
    }
}

/// Generated programs never multiply by 0.
impl Invariants<Vec<Op>> for Unruly {
    fn start(&mut self, _: &Vec<Op>) {}

    fn check(&mut self, seen: &Observation<'_>, broken: &mut Vec<Violation>) {
        let is_zero = seen.state.root_node().int("total".into()) == Some(0);
        broken.extend(is_zero.then(|| Violation::new("nonzero", "the total is 0")));
    }
}

impl Op {
    fn rule(&self) -> &'static str {
        if self.is_product { "mul" } else { "add" }
    }
}

struct Bugs(Switches<Bug>);

impl Implementation<Vec<Op>> for Bugs {
    fn start<'a>(&'a mut self, program: &'a Vec<Op>, _: Limits) -> Box<dyn Machine + 'a> {
        Box::new(Run { bugs: self.0, rest: program.clone(), total: 1, is_struck: false })
    }
}

struct Run {
    bugs: Switches<Bug>,
    rest: Vec<Op>,
    total: i64,
    is_struck: bool,
}

fn descend(depth: u64) -> u64 {
    let frame = std::hint::black_box([depth; 512]);
    if depth == u64::MAX { 0 } else { descend(depth + 1) + std::hint::black_box(frame)[0] }
}

impl Run {
    fn suffers(&self, bug: Bug) -> bool {
        self.is_struck && self.bugs.has(bug)
    }
}

impl Machine for Run {
    fn moves(&self, moves: &mut Vec<Move>) {
        let threads = 0..if self.suffers(Bug::Stalls) { 1 } else { 2 };
        let able = threads.filter(|thread| self.rest.iter().any(|op| op.thread == *thread));
        moves.extend(able.map(|thread| Move::new(thread, Urgency::Normal, 0, 0)));
    }

    fn next_move(&self, last_actor: u32) -> Option<Move> {
        let mut moves = Vec::new();
        self.moves(&mut moves);
        Move::default_among(&moves, if self.suffers(Bug::Shortcut) { 1 } else { last_actor })
    }

    fn step(&mut self, chosen: Move) -> Step {
        let at = self.rest.iter().position(|op| op.thread == chosen.actor);
        let op = self.rest.remove(at.expect("the move is enabled"));
        self.is_struck |= op.is_product && op.operand == 7 && self.total % 31 == 0;
        assert!(!self.suffers(Bug::Panic), "told to panic");
        if self.suffers(Bug::Abort) {
            std::process::abort();
        }
        while self.suffers(Bug::Hang) || self.suffers(Bug::Overflow) && descend(0) > 0 {
            std::thread::sleep(std::time::Duration::from_secs(1));
        }
        let apply = if op.is_product { i64::wrapping_mul } else { i64::wrapping_add };
        self.total = apply(self.total, op.operand.into()) + i64::from(self.suffers(Bug::Total));
        let step = Step::new(op.rule(), op.line);
        if self.suffers(Bug::Output) { step.with_output(MARKUP) } else { step }
    }

    fn snapshot(&self, snapshot: &mut Snapshot) {
        let mut root = snapshot.root();
        root.attr("total".into(), self.total).attr("label".into(), MARKUP);
        for op in &self.rest {
            root.attr("rest".into(), op.line);
        }
    }

    fn ending(&self) -> Ending {
        Ending::Done(Outcome::value(
            (self.total + i64::from(self.suffers(Bug::Outcome))).to_string(),
        ))
    }
}

fn main() -> ExitCode {
    twinstep_command::Tool::new("unruly").language(Unruly).main()
}
