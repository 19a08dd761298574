//! Prints terms in the concrete syntax that the forms' templates give.

use super::{Form, Grammar, Shape, SortId};
use crate::deep;
use crate::file::{Flaw, Grouping};
use crate::store::{Arena, Id};
use crate::term::{Literal, Term};

/// The level of what never needs parentheses.
const ATOMIC: u32 = u32::MAX;

enum Piece<'a> {
    Text(&'a str),
    /// `$name`, then perhaps `^LEVEL`, then for a list perhaps `{SEPARATOR}`.
    Hole {
        at: usize,
        level: Option<u32>,
        separator: &'a str,
    },
}

/// The pieces of a template, or else the rest of it from a `$` that starts no hole.
fn pieces<'a>(form: &Form, mut rest: &'a str) -> Result<Vec<Piece<'a>>, &'a str> {
    let (mut pieces, mut uses) = (Vec::new(), vec![0; form.holes.len()]);
    while let Some((text, after)) = rest.split_once('$') {
        pieces.extend((!text.is_empty()).then_some(Piece::Text(text)));
        if let Some(after) = after.strip_prefix('$') {
            pieces.push(Piece::Text("$"));
            rest = after;
            continue;
        }
        // Namesakes take turns, so that `$e + $e` needs no numbers.
        let named = (0..uses.len()).filter(|at| after.starts_with(&*form.holes[*at].name));
        let at = named.min_by_key(|at| (usize::MAX - form.holes[*at].name.len(), uses[*at]));
        let at = at.ok_or(after)?;
        uses[at] += 1;
        rest = &after[form.holes[at].name.len()..];
        let mut level = None;
        if let Some(after) = rest.strip_prefix('^') {
            let others = after.trim_start_matches(|c: char| c.is_ascii_digit());
            level = after[..after.len() - others.len()].parse().ok();
            rest = if level.is_some() { others } else { rest };
        }
        let braced = rest.strip_prefix('{').filter(|_| form.holes[at].name.ends_with('*'));
        let separator;
        (separator, rest) = braced.and_then(|after| after.split_once('}')).unwrap_or((" ", rest));
        pieces.push(Piece::Hole { at, level, separator });
    }
    pieces.extend((!rest.is_empty()).then_some(Piece::Text(rest)));
    Ok(pieces)
}

pub fn check_template(form: &Form) -> Result<(), Flaw> {
    let template = form.notes.template.as_deref().unwrap_or_default();
    pieces(form, template).map(drop).map_err(|rest| {
        let name: String = rest.chars().take_while(|c| c.is_alphanumeric()).collect();
        let words = format!("the form has no ${name}; write $$ in a template for a dollar sign");
        Flaw(form.site.clone(), words)
    })
}

impl Grammar {
    /// Whether any form says how it prints.
    pub fn has_concrete_syntax(&self) -> bool {
        self.sorts.iter().flat_map(|sort| &sort.forms).any(|form| form.notes.template.is_some())
    }

    /// A ground term in the concrete syntax of a sort, or else of the first sort that has it.
    pub fn concrete(&self, arena: &mut Arena, sort: Option<SortId>, term: Id) -> String {
        self.print(arena, sort, term).0
    }

    /// The text, and the level that it binds at.
    fn print(&self, arena: &mut Arena, sort: Option<SortId>, term: Id) -> (String, u32) {
        let mut sorts = sort.into_iter().chain(0..self.sorts.len() as SortId);
        let Some((form, parts)) = sorts.find_map(|sort| self.form_of(arena, sort, term)) else {
            return (plain(arena, term), if arena.span(term).is_empty() { ATOMIC } else { 0 });
        };
        let (text, level) = deep(|| match (&form.notes.template, &form.shape) {
            (Some(template), _) => (self.fill(arena, form, template, &parts), ATOMIC),
            (None, Shape::Hole(_)) => self.print(arena, form.included(), term),
            (None, Shape::Seq(_)) => (self.spaced(arena, form, &form.shape, &parts), 0),
            (None, _) => (plain(arena, term), ATOMIC),
        });
        (text, form.notes.level.map_or(level, |(level, _)| level))
    }

    fn operand(
        &self,
        arena: &mut Arena,
        sort: Option<SortId>,
        term: Id,
        least: u32,
        separator: &str,
    ) -> String {
        if let Some(elements) = arena.elements(term) {
            let sort = sort.and_then(|sort| self.sorts[sort as usize].element);
            let each =
                elements.into_iter().map(|e| deep(|| self.operand(arena, sort, e, least, " ")));
            return each.collect::<Vec<_>>().join(separator);
        }
        let (text, level) = self.print(arena, sort, term);
        if level < least { format!("({text})") } else { text }
    }

    /// A form with no template prints as it is written.
    fn spaced(&self, arena: &mut Arena, form: &Form, shape: &Shape, parts: &[Id]) -> String {
        let Shape::Seq(shapes) = shape else { return String::new() };
        let items = shapes.iter().enumerate().map(|(place, shape)| match shape {
            Shape::Hole(at) => {
                let least = least_level(form, place == 0, place + 1 == shapes.len());
                let least = if form.notes.level.is_some() { least } else { ATOMIC };
                self.operand(arena, form.holes[*at].sort, parts[*at], least, " ")
            }
            Shape::Atom(atom) => plain(arena, *atom),
            _ => format!("({})", deep(|| self.spaced(arena, form, shape, parts))),
        });
        items.collect::<Vec<_>>().join(" ")
    }

    fn fill(&self, arena: &mut Arena, form: &Form, template: &str, parts: &[Id]) -> String {
        let (pieces, mut text) = (pieces(form, template).unwrap_or_default(), String::new());
        for (place, piece) in pieces.iter().enumerate() {
            match *piece {
                Piece::Text(literal) => text += literal,
                Piece::Hole { at, level, separator } => {
                    let least = level.unwrap_or_else(|| {
                        least_level(form, place == 0, place + 1 == pieces.len())
                    });
                    let mut part =
                        self.operand(arena, form.holes[at].sort, parts[at], least, separator);
                    if place == 0 && form.notes.avoided.iter().any(|start| part.starts_with(start))
                    {
                        part = format!("({part})");
                    }
                    let line = text.rsplit('\n').next().unwrap_or_default();
                    let indent = &line[..line.len() - line.trim_start().len()];
                    text += &part.replace('\n', &format!("\n{indent}"));
                }
            }
        }
        text
    }
}

/// The level that an operand needs. One with text on both sides of it needs none.
fn least_level(form: &Form, is_first: bool, is_last: bool) -> u32 {
    match (form.notes.level, is_first, is_last) {
        (None, ..) | (_, false, false) => 0,
        (Some((level, Grouping::Left)), true, _) | (Some((level, Grouping::Right)), _, true) => {
            level
        }
        (Some((level, _)), ..) => level + 1,
    }
}

fn plain(arena: &Arena, term: Id) -> String {
    match arena.atom(term) {
        Some(Term::Word(word)) => word.trim_matches('`').to_owned(),
        Some(Term::Literal(float @ Literal::Float(_))) => {
            let text = float.to_string();
            text.strip_suffix(".0").unwrap_or(&text).to_owned()
        }
        _ => arena.show(term),
    }
}
