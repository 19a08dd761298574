//! `debug`: steps a case forwards and back.

use crate::languages::Languages;
use crate::options::{CaseFile, Sides};
use crate::{Console, Status};
use clap::Args;
use std::io::{self, BufRead, IsTerminal};
use twinstep_core::engine::{Debugger, Goal, Lockstep, Pick, Verdict};
use twinstep_core::{Error, Limits, Side};
use twinstep_report::{dot, printable};

const HELP: &str = "\
step [N]     s   take N steps, into calls
next         n   step this thread to its next line, over calls
finish       f   run until this call returns
back [N]     b   undo N steps
goto N       g   go to step N
line N       l   run to a step on line N
continue     c   run to the divergence, or to the end
moves        m   list the enabled moves
take MOVE    t   take one of them, such as 1.step
env          e   print the variables
memory           print all else
print [NODE] p   print the state, or one node
dot              print the state as a Graphviz graph
schedule         print the moves so far, as a directive
quit         q   An empty line repeats the last command.
";

/// Step one machine or both, forwards and back
#[derive(Args)]
#[command(after_help = format!("Example:\n  twinstep debug case.rte --impl naive\n\nCommands, on standard input:\n{HELP}"))]
pub struct Debug {
    #[command(flatten)]
    case: CaseFile,
    /// Step this side alone
    #[arg(long = "impl", value_name = "SIDE", conflicts_with_all = ["left", "right"])]
    side: Option<Side>,
    #[command(flatten)]
    sides: Sides,
}

impl Debug {
    pub fn run(&self, languages: &Languages, console: &Console) -> Result<Status, Error> {
        let loaded = self.case.load(languages)?;
        let pair = self.sides.pair(loaded.semantics, Limits::LOCKSTEP)?;
        let lockstep =
            Lockstep::new(&self.side.as_ref().map_or(pair.clone(), |side| pair.alone(side)))?;
        if lockstep.is_apart() {
            return Err(Error::usage("debug needs sides that can be stepped"));
        }
        let mut debugger = Debugger::new(lockstep, loaded.case);
        let prompt = if io::stdin().is_terminal() { "(debug) " } else { "" };
        console.print(&printable(&format!(
            "{}`help` lists the commands.\n{prompt}",
            position(&debugger)
        )))?;
        let mut last = "step".to_owned();
        for line in io::stdin().lock().lines() {
            let line = line.map_err(Error::io("standard input".as_ref()))?;
            if !line.trim().is_empty() {
                last = line.trim().to_owned();
            }
            let (command, argument) = last.split_once(' ').unwrap_or((&last, ""));
            if matches!(command, "q" | "quit") {
                break;
            }
            let answer = obey(&mut debugger, command, argument.trim());
            console.stream(&printable(
                &(answer.unwrap_or_else(|complaint| complaint + "\n") + prompt),
            ))?;
        }
        Ok(Status::found_if(matches!(debugger.verdict, Some(Verdict::Diverge(_)))))
    }
}

fn obey(debugger: &mut Debugger, command: &str, argument: &str) -> Result<String, String> {
    let number = || argument.parse::<u64>().map_err(|_| format!("`{command}` needs a number"));
    let count = || if argument.is_empty() { Ok(1) } else { number() };
    let (now, info) =
        (debugger.lockstep.progress.steps, debugger.lockstep.setup.semantics.info.clone());
    let progress = &debugger.lockstep.progress;
    let enabled =
        progress.moves[0].iter().map(|enabled| (*enabled, Pick::of(*enabled).text(&info)));
    let goal = match command {
        "s" | "step" => Goal::Step(now.saturating_add(count()?)),
        "b" | "back" => Goal::Step(now.saturating_sub(count()?)),
        "g" | "goto" => Goal::Step(number()?),
        "l" | "line" => Goal::Line(number()?),
        "n" | "next" => Goal::NextLine,
        "f" | "finish" => Goal::Return,
        "c" | "continue" => Goal::Step(u64::MAX),
        "t" | "take" => match enabled.clone().find(|(_, text)| text == argument) {
            Some((chosen, _)) => Goal::Take(chosen),
            None => return Err(format!("`{argument}` is not enabled; `moves` lists what is")),
        },
        "m" | "moves" => return Ok(enabled.map(|(_, text)| text + "\n").collect()),
        "e" | "env" => return Ok(state(debugger, &|kind, _| is_environment(kind))),
        "memory" | "mem" => return Ok(state(debugger, &|kind, _| !is_environment(kind))),
        "p" | "print" => {
            return Ok(state(debugger, &|_, name| argument.is_empty() || name == argument));
        }
        "dot" => {
            let boxes: Vec<_> = info.boxes.iter().map(|kind| (*kind).to_owned()).collect();
            return Ok(dot::state(&progress.states[0].view(), &boxes));
        }
        "schedule" => {
            return Ok(format!(
                "{}@ schedule: {}\n",
                info.comment,
                progress.schedule.words(&info).join(" ")
            ));
        }
        "h" | "help" => return Ok(HELP.to_owned()),
        _ => return Err(format!("unknown command `{command}`; `help` lists them")),
    };
    debugger.go(goal);
    Ok(position(debugger))
}

/// The kinds of node under which languages describe control and variables.
fn is_environment(kind: &str) -> bool {
    ["root", "thread", "frame", "env"].contains(&kind)
}

fn position(debugger: &Debugger) -> String {
    let progress = &debugger.lockstep.progress;
    let mut text = format!("step {}", progress.steps);
    match progress.last[0].as_ref().zip(progress.chosen) {
        None => text += ": the initial state\n",
        Some((step, chosen)) => {
            let chosen = Pick::of(chosen).text(&debugger.lockstep.setup.semantics.info);
            text += &format!(": {chosen} [{}]\n", step.rule);
            let source = (step.line as usize)
                .checked_sub(1)
                .and_then(|at| debugger.case.text.lines().nth(at));
            text.extend(source.map(|source| format!("{:>5} | {source}\n", step.line)));
            text.extend(step.output.iter().map(|output| format!("output: {output}\n")));
        }
    }
    text + &match &debugger.verdict {
        None => String::new(),
        Some(Verdict::Agree(outcome)) => format!("ended with {outcome}\n"),
        Some(Verdict::Inconclusive(limit)) => format!("reached {limit}\n"),
        Some(Verdict::Diverge(divergence)) => format!("diverged: {}\n", divergence.difference),
    }
}

/// The nodes that `wanted` accepts by kind and name: once, or for each side if they differ.
fn state(debugger: &Debugger, wanted: &dyn Fn(&str, &str) -> bool) -> String {
    let (setup, states) = (&debugger.lockstep.setup, &debugger.lockstep.progress.states);
    let texts = states.iter().take(setup.sides.len()).map(|state| {
        let mut view = state.view();
        view.nodes.retain(|node| wanted(&node.kind, &node.name));
        if view.nodes.is_empty() { "(nothing)\n".to_owned() } else { view.to_string() }
    });
    match &texts.collect::<Vec<_>>()[..] {
        [left, right] if left != right => {
            format!("{}:\n{left}{}:\n{right}", setup.sides[0], setup.sides[1])
        }
        texts => texts[0].clone(),
    }
}
