//! Reads grammars, with the notes on their alternatives.

use super::terms::Within;
use crate::file::blocks::Parser;
use crate::file::scan::{Extent, Mistake, Scanned, Scanner};
use crate::file::written::{Alternative, Clause, Grouping, Notes};
use crate::term::Term;
use std::sync::Arc;

impl Parser<'_> {
    pub(super) fn clauses(&mut self) -> Scanned<Vec<Clause>> {
        let mut scanner = Scanner { in_syntax: true, ..self.scanner };
        let mut clauses = Vec::new();
        scanner.require("{")?;
        while !scanner.eat("}") {
            let Some(sort) = scanner.clause_head() else {
                return scanner.expected("`/`, `$sort ::=` or `}`");
            };
            let mut alternatives = Vec::new();
            while alternatives.is_empty() || scanner.eat("/") {
                scanner.skip(Extent::Lines);
                let site = self.site_at(scanner.at);
                let term = scanner.phrase(Within::Brackets, 0)?;
                let notes = Arc::new(notes(&mut scanner, &term)?);
                alternatives.push(Alternative { term, notes, site });
            }
            let appends = alternatives[0].term.as_word() == Some("...");
            alternatives.drain(..usize::from(appends));
            clauses.push(Clause { sort: sort.to_owned(), appends, alternatives });
        }
        self.scanner.at = scanner.at;
        Ok(clauses)
    }
}

fn notes(scanner: &mut Scanner<'_>, alternative: &Term) -> Scanned<Notes> {
    let mut notes = Notes::default();
    if !scanner.eat("{") {
        return Ok(notes);
    }
    loop {
        scanner.skip(Extent::Lines);
        let start = *scanner;
        match scanner.name() {
            "" if scanner.rest().starts_with('"') => {
                notes.template = Some(strings(scanner)?.concat())
            }
            "left" => notes.level = Some((scanner.natural()?, Grouping::Left)),
            "right" => notes.level = Some((scanner.natural()?, Grouping::Right)),
            "level" => notes.level = Some((scanner.natural()?, Grouping::Neither)),
            "avoid" => notes.avoided = strings(scanner)?,
            "weight" => notes.weight = Some(scanner.natural()?),
            "name" => {
                scanner.skip(Extent::Line);
                notes.name = Some(scanner.name().to_owned()).filter(|name| !name.is_empty());
            }
            "binds" => {
                let binder = part(scanner, alternative)?;
                if !scanner.eat_word("in") {
                    return scanner.expected("`in`");
                }
                notes.binds.push((binder.clone(), part(scanner, alternative)?));
                while { *scanner }.eat("$") {
                    notes.binds.push((binder.clone(), part(scanner, alternative)?));
                }
            }
            _ => {
                return start.expected(
                    "a string, `left`, `right`, `level`, `avoid`, `binds`, `weight` or `name`",
                );
            }
        }
        if !scanner.eat(",") {
            return scanner.require("}").map(|()| notes);
        }
    }
}

fn strings(scanner: &mut Scanner<'_>) -> Scanned<Vec<String>> {
    let mut strings = vec![scanner.string()?];
    while { *scanner }.eat("\"") {
        strings.push(scanner.string()?);
    }
    Ok(strings)
}

/// A metavariable that the alternative has once.
fn part(scanner: &mut Scanner<'_>, alternative: &Term) -> Scanned<String> {
    scanner.skip(Extent::Lines);
    let start = scanner.at;
    let name = scanner.variable()?.as_meta().unwrap_or_default().to_owned();
    match alternative.metavariables().filter(|own| *own == name).count() {
        1 => Ok(name),
        0 => Err(Mistake(start, format!("`{alternative}` has no ${name}"))),
        _ => Err(Mistake(start, format!("`{alternative}` has several ${name}; number them"))),
    }
}
