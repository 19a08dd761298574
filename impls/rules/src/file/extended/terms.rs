//! Reads the extension's terms: sequences with literals, lists, maps, calls and indexing.

use crate::deep;
use crate::file::scan::{Extent, Mistake, Scanned, Scanner};
use crate::term::marks::{CONS, EMPTY_MAP, INDEX, NIL, SPLICE, call, marked};
use crate::term::{MAX_NESTING, Term, is_list};
use twinstep_core::Rejection;

/// What surrounds a term, and so what ends it.
#[derive(Clone, Copy, PartialEq)]
pub enum Within {
    /// The end of the line ends it, and so do `where`, `otherwise` and `requires`.
    Rule,
    /// Only a reserved sign ends it.
    Brackets,
    /// A comma ends it too.
    List,
}

/// Reads a text that is one term.
pub fn whole_term(text: &str) -> Result<Term, Rejection> {
    let mut scanner = Scanner::new(text);
    let term = scanner.phrase(Within::Brackets, 0).and_then(|term| match scanner.rest() {
        "" => Ok(term),
        _ => scanner.expected("the end of the term"),
    });
    term.map_err(|mistake| mistake.in_text(text))
}

impl Scanner<'_> {
    pub(super) fn judgement(&mut self) -> Scanned<Term> {
        self.skip(Extent::Lines);
        self.phrase(Within::Rule, 0)
    }

    pub(super) fn deeper(&self, depth: u32) -> Scanned<u32> {
        let too_deep = || Mistake(self.at, format!("terms may nest at most {MAX_NESTING} deep"));
        (depth < MAX_NESTING).then_some(depth + 1).ok_or_else(too_deep)
    }

    /// A sequence of items.
    pub(super) fn phrase(&mut self, within: Within, depth: u32) -> Scanned<Term> {
        let (depth, mut items) = (self.deeper(depth)?, Vec::new());
        loop {
            self.skip(if within == Within::Rule { Extent::Line } else { Extent::Lines });
            let is_end = match (within, { *self }.name()) {
                (Within::Rule, "where" | "otherwise" | "requires") | (Within::List, ",") => true,
                _ => self.in_syntax && (self.rest().starts_with('{') || self.starts_clause()),
            };
            match if is_end { None } else { deep(|| self.item(depth))? } {
                Some(item) => items.push(item),
                None if items.is_empty() => return self.expected("a term"),
                None => return Ok(Term::of(&items)),
            }
        }
    }

    fn starts_clause(mut self) -> bool {
        self.rest().starts_with('$') && self.clause_head().is_some()
    }

    pub(super) fn item(&mut self, depth: u32) -> Scanned<Option<Term>> {
        if let Some(atom) = self.atom()? {
            return Ok(Some(atom));
        }
        let item = match self.rest().chars().next() {
            Some('$') => self.variable()?,
            Some('(') => self.enclosed(")", |inner| inner.phrase(Within::Brackets, depth))?,
            Some('{') => self.enclosed("}", |inner| inner.expression(depth))?,
            Some('[') => self.list(depth)?,
            Some('<') if let Some(class) = self.class() => return Ok(Some(class)),
            _ => match self.name() {
                "" => return Ok(None),
                // Any rest of a list. Its place makes its name unique.
                "_" if self.rest().starts_with('*') => {
                    self.at += 1;
                    Term::meta(&format!("_{}*", self.at))
                }
                name if self.is_call(name) => {
                    call(name, self.separated(")", |inner| inner.phrase(Within::List, depth))?)
                }
                name => return Ok(Some(Term::word(name))),
            },
        };
        self.indexed(item, depth).map(Some)
    }

    pub(super) fn is_call(&self, name: &str) -> bool {
        name.starts_with(|c: char| c.is_ascii_alphabetic()) && self.rest().starts_with('(')
    }

    /// Applies each `[…]` that follows with no space before it.
    pub(super) fn indexed(&mut self, mut whole: Term, mut depth: u32) -> Scanned<Term> {
        while self.rest().starts_with('[') {
            depth = self.deeper(depth)?;
            let key = self.enclosed("]", |inner| inner.phrase(Within::Brackets, depth))?;
            whole = marked(INDEX, [whole, key]);
        }
        Ok(whole)
    }

    /// Takes the opening sign, what `read` reads, and `close`.
    pub(super) fn enclosed<T>(
        &mut self,
        close: &str,
        read: impl FnOnce(&mut Self) -> Scanned<T>,
    ) -> Scanned<T> {
        self.at += 1;
        let inner = read(self)?;
        self.require(close).map(|()| inner)
    }

    /// Takes the opening sign, any number of terms with commas between them, and `close`.
    pub(super) fn separated(
        &mut self,
        close: &str,
        mut read: impl FnMut(&mut Self) -> Scanned<Term>,
    ) -> Scanned<Vec<Term>> {
        self.enclosed(close, |inner| {
            let mut terms = Vec::new();
            while if terms.is_empty() { !{ *inner }.eat(close) } else { inner.eat(",") } {
                terms.push(read(inner)?);
            }
            Ok(terms)
        })
    }

    pub(super) fn variable(&mut self) -> Scanned<Term> {
        self.require("$")?;
        let start = self.at;
        self.metavariable()?;
        let starts_operand = |c: char| c.is_ascii_alphanumeric() || "$(".contains(c);
        let after_star = self.rest().strip_prefix('*');
        self.at += usize::from(after_star.is_some_and(|after| !after.starts_with(starts_operand)));
        Ok(Term::meta(&self.text[start..self.at]))
    }

    /// A built-in sort such as `<integer>`, in a grammar.
    fn class(&mut self) -> Option<Term> {
        let mut ahead = Scanner { at: self.at + 1, ..*self };
        let is_class = !ahead.take_while(|c| c.is_ascii_alphanumeric()).is_empty();
        (self.in_syntax && is_class && ahead.rest().starts_with('>')).then(|| {
            let start = std::mem::replace(&mut self.at, ahead.at + 1);
            Term::word(&self.text[start..self.at])
        })
    }

    /// A list, or a map if its elements are `key ↦ value`.
    fn list(&mut self, depth: u32) -> Scanned<Term> {
        let (start, mut reached) = (self.at, depth);
        let elements = self.separated("]", |inner| {
            reached = inner.deeper(reached)?;
            inner.phrase(Within::List, reached)
        })?;
        let entries: Vec<_> = elements.iter().filter_map(|entry| entry.split_at("↦")).collect();
        if entries.is_empty() {
            return Ok(elements.into_iter().rfold(Term::word(NIL), |rest, element| match element
                .as_meta()
                .is_some_and(is_list)
            {
                true if rest.as_word() == Some(NIL) => element,
                true => marked(SPLICE, [element, rest]),
                false => marked(CONS, [element, rest]),
            }));
        } else if entries.len() < elements.len() {
            return Err(Mistake(start, "each element of a map is `key ↦ value`".to_owned()));
        }
        let put = |map, (key, value)| call("update", [map, key, value]);
        Ok(entries.into_iter().fold(Term::word(EMPTY_MAP), put))
    }
}
