//! Reads what `vbci` prints, and puts a result of the rules in the same terms.

use twinstep_core::Outcome;

use super::RESULT_MARK;
use super::names::original;
use crate::syntax::ErrorValue::{self, *};

/// An outcome, and `final TYPE` for each finalizer that ran, sorted: the order within a region is
/// that of a hash set.
pub type Said = (Outcome, Vec<String>);

/// Each message, and the errors of the rules that it may stand for.
const MESSAGES: [(&str, &[ErrorValue]); 13] = [
    ("bad type", &[BadType, BadArgs, BadReturnType, BadTarget]),
    ("bad args", &[BadArgs, BadType, BadTarget]),
    ("bad field", &[BadField]),
    ("method not found", &[BadMethod]),
    ("bad ref target", &[BadTarget]),
    ("bad load target", &[BadTarget]),
    ("bad store target", &[BadTarget, BadStore]),
    ("bad alloc target", &[BadTarget, BadStore]),
    ("bad conversion", &[BadTarget]),
    ("bad operand", &[BadTarget]),
    ("cannot freeze a readonly value", &[BadTarget]),
    ("bad store", &[BadStore, BadReturnLoc]),
    ("bad stack escape", &[BadReturnLoc, BadStore]),
];

/// The class of a line such as `@Box: 0x503000000dc0`.
fn object(line: &str) -> Option<&str> {
    let (class, address) = line.split_once(": 0x")?;
    let is_address = address.bytes().all(|digit| digit.is_ascii_hexdigit());
    original(class).filter(|_| is_address)
}

/// What a run printed, unless it never reported a result. A message that may stand for several
/// errors is read as the `expected` one, if that is among them.
pub fn read(stdout: &str, expected: Option<&str>) -> Option<Said> {
    let lines: Vec<_> = stdout.lines().collect();
    let result = 1 + lines.iter().position(|line| *line == RESULT_MARK)?;
    let others = lines.iter().enumerate().filter(|(at, _)| *at != result);
    let finalized = others.filter_map(|(_, line)| object(line));
    let mut outputs: Vec<_> = finalized.map(|class| format!("final {class}")).collect();
    outputs.sort();
    Some((outcome(lines.get(result)?, expected), outputs))
}

fn outcome(line: &str, expected: Option<&str>) -> Outcome {
    if let Some((_, errors)) = MESSAGES.iter().find(|(message, _)| *message == line) {
        let error = errors.iter().find(|error| Some(error.text()) == expected);
        return Outcome::error(error.unwrap_or(&errors[0]).text(), 0);
    }
    let field = line.strip_prefix("ref [").and_then(|rest| original(rest.split_once(']')?.0));
    match (field, object(line)) {
        (Some(field), _) => Outcome::value(format!("ref {field}")),
        (_, Some(class)) => Outcome::value(class),
        _ if line.starts_with("cown: ") => Outcome::value("cown"),
        _ if line == "none" => Outcome::value("None"),
        _ => Outcome::value(line),
    }
}

/// How the interpreter would put a result of the rules, if it has a way to.
pub fn would_say(outcome: &Outcome, outputs: &[String]) -> Option<Said> {
    let outcome = match (outcome.error.as_deref(), &outcome.value) {
        (Some(Outcome::STUCK | Outcome::DEADLOCK), _) | (None, None) => return None,
        (Some(error), _) => Outcome::error(error, 0),
        (None, Some(value)) => Outcome::value(printed(value)),
    };
    let finalized = outputs.iter().filter_map(|output| Some(output.split_once('#')?.0.to_owned()));
    let mut outputs: Vec<_> = finalized.collect();
    outputs.sort();
    Some((outcome, outputs))
}

/// Numbers have no suffix, floats have six decimals, and a cown does not show its content.
fn printed(value: &str) -> String {
    if let Some(error) = ErrorValue::ALL.iter().position(|error| error.text() == value) {
        return error.to_string();
    }
    if !value.starts_with(|first: char| first == '-' || first.is_ascii_digit()) {
        return if value.starts_with("cown(") { "cown" } else { value }.to_owned();
    }
    let (digits, suffix) = value.split_at(value.find(['i', 'u', 'f']).unwrap_or(value.len()));
    match (digits.parse::<f32>(), digits.parse::<f64>()) {
        (Ok(float), _) if suffix == "f32" => format!("{float:.6}"),
        (_, Ok(float)) if digits.contains('.') => format!("{float:.6}"),
        _ => digits.to_owned(),
    }
}
