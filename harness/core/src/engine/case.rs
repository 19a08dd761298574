//! The case format: a program, and directives in its comments.

use super::directive_line::{self, KEYS, Line, is_blank, key_and_value};
use super::{Program, Schedule, Semantics};
use crate::{Info, Outcome, Rejection};

/// The newest version of the case format. A case that names none is version 1.
pub const CASE_FORMAT: u32 = 1;

/// What a case says beside its program.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Directives {
    /// The moves to take.
    pub schedule: Schedule,
    /// The expected outcome.
    pub expect: Option<Outcome>,
    /// The expected final variables, as JSON.
    pub vars: Option<serde_json::Value>,
    /// The expected outputs. They are checked if there are any.
    pub outputs: Vec<String>,
    /// What the static checks should say: `Some(None)` if they should pass.
    pub check: Option<Option<Outcome>>,
}

/// A parsed case.
#[derive(Clone)]
pub struct Case {
    /// The whole text, which the program's lines refer to.
    pub text: String,
    /// The program.
    pub program: Program,
    /// The rest.
    pub directives: Directives,
}

impl Case {
    /// Reads a case.
    ///
    /// # Errors
    /// If a directive or the program is malformed.
    pub fn parse(semantics: &Semantics, text: String) -> Result<Self, Rejection> {
        let directives = Directives::parse(&text, &semantics.info)?;
        Ok(Self { program: semantics.parse(&text)?, directives, text })
    }

    /// Prints a program with its schedule and reads it back, which gives it real lines.
    ///
    /// # Errors
    /// If the printed program does not parse.
    pub fn of(
        semantics: &Semantics,
        program: &Program,
        moves: &Schedule,
    ) -> Result<Self, Rejection> {
        let directives = Directives { schedule: moves.clone(), ..Directives::default() };
        Self::parse(semantics, directives.attach(&semantics.print(program), &semantics.info))
    }
}

impl Directives {
    /// The expectations that a run with this outcome and these outputs meets.
    pub fn expecting(schedule: Schedule, outcome: &Outcome, outputs: Vec<String>) -> Self {
        let vars = outcome.vars.as_ref().and_then(|json| serde_json::from_str(json).ok());
        let expect = Some(Outcome { vars: None, ..outcome.clone() });
        Self { schedule, expect, vars, outputs, check: None }
    }

    /// Finds the directives in a text.
    ///
    /// # Errors
    /// If one is unknown or malformed, since a misspelt expectation would pass unnoticed.
    pub fn parse(text: &str, info: &Info) -> Result<Self, Rejection> {
        let mut directives = Self::default();
        let mut unmarked = None;
        for (line, number) in text.lines().zip(1..) {
            let refuse = |at: usize, cause| {
                Rejection::new("directive", number, line[..at].chars().count() as u32 + 1, cause)
            };
            match directive_line::read(line, info.comment) {
                Line::Plain => {}
                Line::Directive { body, .. } => directives
                    .read(body, info)
                    .map_err(|cause| refuse(line.len() - body.len(), cause))?,
                Line::Unmarked { body, .. } => {
                    unmarked = unmarked.or(outcome(key_and_value(body).1).ok())
                }
                Line::Misplaced(at) => {
                    let cause = format!(
                        "this looks like a directive; start its comment with `{}@ `, or reword it",
                        info.comment
                    );
                    return Err(refuse(at, cause));
                }
            }
        }
        Ok(Self { expect: directives.expect.or(unmarked), ..directives })
    }

    fn read(&mut self, body: &str, info: &Info) -> Result<(), String> {
        let (key, value) = key_and_value(body);
        let is_repeated = [
            ("expect", self.expect.is_some()),
            ("vars", self.vars.is_some()),
            ("check", self.check.is_some()),
        ];
        if is_repeated.contains(&(&key, true)) {
            return Err(format!("a second `{key}`"));
        }
        match key.as_str() {
            "schedule" => self.schedule.extend_from(value, info)?,
            "expect" => self.expect = Some(outcome(value)?),
            "output" => self.outputs.push(unquoted(value)),
            "vars" => self.vars = Some(serde_json::from_str(value).map_err(|e| e.to_string())?),
            "check" if value == "ok" => self.check = Some(None),
            "check" => self.check = Some(Some(outcome(value)?)),
            "case" if value.parse().is_ok_and(|v| (1..=CASE_FORMAT).contains(&v)) => {}
            "case" => return Err(format!("case format `{value}` needs a newer Twinstep")),
            "note" => {}
            other => {
                return Err(format!(
                    "unknown directive `{other}`; write KEY: VALUE, with one of {}",
                    KEYS.join(", ")
                ));
            }
        }
        Ok(())
    }

    /// A text that [`attach`](Self::attach) made, without the directives at its end.
    pub(crate) fn strip<'a>(text: &'a str, info: &Info) -> &'a str {
        text.rsplit_once(&format!("\n\n{}@ case: ", info.comment))
            .map_or(text, |(program, _)| program)
    }

    /// Replaces the directives of `text` with these, keeping its notes. They go at the end, and
    /// old ones leave a blank line, so that no line of the program moves.
    pub fn attach(&self, text: &str, info: &Info) -> String {
        let (mut lines, mut program) = (vec![format!("case: {CASE_FORMAT}")], Vec::new());
        for line in text.lines() {
            program.push(match directive_line::read(line, info.comment) {
                Line::Directive { code, body } | Line::Unmarked { code, body } => {
                    let (key, note) = key_and_value(body);
                    lines.extend((key == "note").then(|| format!("note: {note}")));
                    code.trim_end()
                }
                _ => line,
            });
        }
        let schedule = self.schedule.words(info);
        lines.extend(schedule.chunks(8).map(|words| format!("schedule: {}", words.join(" "))));
        lines.extend(self.check.iter().map(|verdict| match verdict {
            Some(outcome) => format!("check: {outcome}"),
            None => "check: ok".to_owned(),
        }));
        lines.extend(self.outputs.iter().map(|output| format!("output: {}", quoted(output))));
        lines.extend(self.expect.iter().map(|outcome| match &outcome.value {
            Some(value) => format!("expect: value {}", quoted(value)),
            None => format!("expect: {outcome}"),
        }));
        lines.extend(self.vars.iter().map(|vars| format!("vars: {vars}")));

        let program = program.join("\n");
        let lines: String =
            lines.iter().map(|line| format!("{}@ {line}\n", info.comment)).collect();
        format!("{}\n\n{lines}", program.trim_end())
    }
}

fn outcome(text: &str) -> Result<Outcome, String> {
    match text.split_once(is_blank).unwrap_or((text, "")) {
        ("value", value) => Ok(Outcome::value(unquoted(value.trim()))),
        ("error", rest) if !rest.is_empty() => match rest.rsplit_once(" line ") {
            None => Ok(Outcome::error(rest.trim(), 0)),
            Some((kind, line)) => match line.trim().parse() {
                Ok(line) => Ok(Outcome::error(kind.trim(), line)),
                Err(_) => Err(format!("`{line}` is not a line number")),
            },
        },
        _ => Err("write `value TEXT`, `error KIND` or `error KIND line N`".to_owned()),
    }
}

// Text that would not survive on one trimmed line is written as a JSON string.
fn quoted(text: &str) -> String {
    let is_fragile =
        text.trim() != text || text.starts_with('"') || text.contains(char::is_control);
    if is_fragile { serde_json::Value::from(text).to_string() } else { text.to_owned() }
}

fn unquoted(text: &str) -> String {
    serde_json::from_str(text).unwrap_or_else(|_| text.to_owned())
}
