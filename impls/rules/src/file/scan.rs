//! Reads words and terms.

use crate::deep;
use crate::term::{MAX_NESTING, Term, letters_of};
use twinstep_core::Rejection;

/// A byte offset, and what is wrong there.
pub struct Mistake(pub usize, pub String);

impl Mistake {
    pub fn in_text(self, text: &str) -> Rejection {
        Rejection::at("syntax", text, self.0, self.1)
    }
}

pub type Scanned<T> = Result<T, Mistake>;

/// Where a term ends, apart from at a reserved sign.
#[derive(Clone, Copy, PartialEq)]
pub enum Extent {
    Line,
    Lines,
}

#[derive(Clone, Copy)]
pub struct Scanner<'a> {
    pub text: &'a str,
    pub at: usize,
    /// Whether `$sort ::=` ends a term.
    pub in_syntax: bool,
}

/// As in `infer`, only ASCII has spaces. A no-break space is a sign like any other.
pub fn is_space(c: char) -> bool {
    c.is_ascii() && c.is_whitespace()
}

/// Reads a text that is one term.
pub fn whole_term(text: &str) -> Result<Term, Rejection> {
    let mut scanner = Scanner::new(text);
    let term = scanner.term(Extent::Lines).and_then(|term| match scanner.rest() {
        "" => Ok(term),
        _ => scanner.expected("the end of the term"),
    });
    term.map_err(|mistake| mistake.in_text(text))
}

impl<'a> Scanner<'a> {
    pub fn new(text: &'a str) -> Self {
        Self { text, at: 0, in_syntax: false }
    }

    pub fn rest(&self) -> &'a str {
        &self.text[self.at..]
    }

    pub fn take_while(&mut self, fits: impl Fn(char) -> bool) -> &'a str {
        let rest = self.rest();
        let taken = &rest[..rest.find(|c| !fits(c)).unwrap_or(rest.len())];
        self.at += taken.len();
        taken
    }

    /// Skips spaces and comments.
    pub fn skip(&mut self, extent: Extent) {
        loop {
            self.take_while(|c| is_space(c) && (c != '\n' || extent == Extent::Lines));
            if !self.rest().starts_with('#') {
                return;
            }
            self.take_while(|c| c != '\n');
        }
    }

    pub fn at_end_of_line(mut self) -> bool {
        self.skip(Extent::Line);
        self.rest().is_empty() || self.rest().starts_with('\n')
    }

    /// Takes `sign` if it comes next, on whatever line.
    pub fn eat(&mut self, sign: &str) -> bool {
        self.skip(Extent::Lines);
        let is_next = self.rest().starts_with(sign);
        self.at += if is_next { sign.len() } else { 0 };
        is_next
    }

    pub fn require(&mut self, sign: &str) -> Scanned<()> {
        if self.eat(sign) { Ok(()) } else { self.expected(&format!("`{sign}`")) }
    }

    pub fn expected<T>(&self, what: &str) -> Scanned<T> {
        let found = match self.rest().chars().next() {
            None => "the end of the text".to_owned(),
            Some('\n') => "the end of the line".to_owned(),
            Some(_) => {
                let word = self.rest().chars().take_while(|c| !is_space(*c)).take(20);
                format!("`{}`", word.collect::<String>())
            }
        };
        Err(Mistake(self.at, format!("expected {what}, found {found}")))
    }

    /// Empty if none comes next.
    pub fn word(&mut self) -> &'a str {
        if self.rest().starts_with(|c: char| c.is_ascii_alphanumeric()) {
            return self.take_while(|c| c.is_ascii_alphanumeric() || c == '-');
        }
        self.take_while(|c| !(c.is_ascii_alphanumeric() || is_space(c) || "(){}/$#".contains(c)))
    }

    /// The name after a `$`.
    pub fn metavariable(&mut self) -> Scanned<&'a str> {
        let start = self.at;
        if self.rest().starts_with(is_space) || self.rest().is_empty() {
            return self.expected("a sort after `$`");
        }
        self.at += letters_of(self.rest()).len();
        self.take_while(|c| c.is_ascii_digit());
        self.take_while(|c| c == '\'');
        Ok(&self.text[start..self.at])
    }

    /// Takes `$sort ::=` if it comes next, and gives the sort.
    pub fn clause_head(&mut self) -> Option<&'a str> {
        let mut ahead = *self;
        let name = ahead.eat("$").then(|| ahead.metavariable().ok())??;
        ahead.eat("::=").then(|| {
            *self = ahead;
            letters_of(name)
        })
    }

    pub fn term(&mut self, extent: Extent) -> Scanned<Term> {
        self.skip(Extent::Lines);
        self.sequence(extent, 0)
    }

    fn sequence(&mut self, extent: Extent, depth: u32) -> Scanned<Term> {
        if depth > MAX_NESTING {
            return Err(Mistake(self.at, format!("terms may nest at most {MAX_NESTING} deep")));
        }
        let mut items = Vec::new();
        loop {
            self.skip(extent);
            let next = self.rest().chars().next();
            items.push(match next {
                Some('$') if self.in_syntax && { *self }.clause_head().is_some() => break,
                Some('$') => {
                    self.at += 1;
                    Term::Meta(self.metavariable()?.into(), 0)
                }
                Some('(') => {
                    self.at += 1;
                    let inner = deep(|| self.sequence(extent, depth + 1))?;
                    if !self.rest().starts_with(')') {
                        return self.expected("`)`");
                    }
                    self.at += 1;
                    inner
                }
                _ => match self.word() {
                    "" => break,
                    word => Term::word(word),
                },
            });
        }
        match items.len() {
            0 => self.expected("a term"),
            1 => Ok(items.remove(0)),
            _ => Ok(Term::seq(items)),
        }
    }
}
