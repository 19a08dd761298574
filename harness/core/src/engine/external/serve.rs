//! The child's end of the protocol, for a built-in side.

use super::protocol::{Greeting, Reply, Request, VERSION, write_reply};
use crate::engine::{Case, Directives, Semantics, guarded, interpret};
use crate::{Error, Machine, Side, Snapshot, Step, Urgency};
use std::io::{BufRead, Write};

/// Answers requests until the input ends. With `outcomes_only`, it runs each program to its end.
///
/// # Errors
/// If the side is unknown, a request is malformed or out of turn, or the output fails.
pub fn serve(
    semantics: &Semantics,
    side: &Side,
    outcomes_only: bool,
    input: impl BufRead,
    mut output: impl Write,
) -> Result<(), Error> {
    let mut implementation = semantics.built_in(side)?;
    let info = &semantics.info;
    let bad = |cause: &dyn std::fmt::Display| Error::usage(format!("bad request: {cause}"));
    let mut requests = input.lines().map(|line| {
        serde_json::from_str::<Request>(&line.map_err(|e| bad(&e))?).map_err(|e| bad(&e))
    });
    let mut say = |line: String| {
        let written = writeln!(output, "{line}").and_then(|()| output.flush());
        written.map_err(Error::io("standard output".as_ref()))
    };
    let mut pending = requests.next();
    while let Some(request) = pending.take() {
        match request? {
            Request::Hello { .. } => {
                let (hidden, unsupported) =
                    (implementation.hidden(), implementation.unsupported_features());
                say(serde_json::json!(Greeting {
                    protocol: VERSION,
                    hidden,
                    unsupported,
                    outcomes_only,
                    own_syntax: true
                })
                .to_string())?;
            }
            Request::Step { .. } => return Err(bad(&"`step` with no program running")),
            Request::Start { program, limits } if outcomes_only => {
                let program = semantics.parse(&program).map_err(|rejection| bad(&rejection))?;
                let case = Case { text: String::new(), program, directives: Directives::default() };
                let mut outputs = Vec::new();
                let (ending, _) = interpret(&mut *implementation, &case, limits, |_, step| {
                    outputs.extend(step.output.clone());
                });
                say(write_reply(Reply::of_run(ending, outputs), info))?;
            }
            Request::Start { program, limits } => {
                let program = semantics.parse(&program).map_err(|rejection| bad(&rejection))?;
                let run = guarded(|| {
                    let mut machine = implementation.start(&program, limits);
                    let mut step = Step::new("", 0);
                    loop {
                        let reply = describe(&*machine, step);
                        let enabled = reply.moves.clone();
                        say(write_reply(reply, info))?;
                        match requests.next() {
                            Some(Ok(Request::Step { chosen })) => match chosen.read(info) {
                                Ok(chosen) if enabled.contains(&chosen) => {
                                    step = machine.step(chosen)
                                }
                                _ => return Err(bad(&"that move is not enabled")),
                            },
                            other => return Ok(other),
                        }
                    }
                });
                match run {
                    Ok(next) => pending = next?,
                    Err(panic) => say(write_reply(Reply::crash(panic), info))?,
                }
            }
        }
        pending = pending.or_else(|| requests.next());
    }
    Ok(())
}

fn describe(machine: &dyn Machine, step: Step) -> Reply {
    let (mut moves, mut state) = (Vec::new(), Snapshot::new());
    machine.moves(&mut moves);
    machine.snapshot(&mut state);
    let has_ended = moves.iter().all(|enabled| enabled.urgency == Urgency::Optional);
    Reply { step, outputs: Vec::new(), moves, state, ending: has_ended.then(|| machine.ending()) }
}
