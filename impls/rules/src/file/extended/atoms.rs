//! Reads the extension's words, numbers and strings.

use crate::file::scan::{Extent, Mistake, Scanned, Scanner, is_space};
use crate::term::{Literal, Term};

/// Reading a number takes time that is quadratic in its digits.
const MAX_DIGITS: usize = 10_000;

impl<'a> Scanner<'a> {
    /// A run of letters, or of signs. Empty if neither comes next.
    pub(super) fn name(&mut self) -> &'a str {
        let start = self.at;
        match self.rest().chars().next() {
            Some(',' | '_') => self.at += 1,
            Some(c) if c.is_ascii_alphabetic() => {
                self.take_while(|c| c.is_ascii_alphanumeric() || c == '-' || c == '_');
            }
            _ => {
                let is_reserved = |c| "(){}[]/$#,_\"`".contains(c);
                self.take_while(|c| !(c.is_ascii_alphanumeric() || is_space(c) || is_reserved(c)));
            }
        }
        &self.text[start..self.at]
    }

    /// Takes `word` if it comes next, on whatever line.
    pub(super) fn eat_word(&mut self, word: &str) -> bool {
        let mut ahead = *self;
        ahead.skip(Extent::Lines);
        let is_next = ahead.name() == word;
        if is_next {
            *self = ahead;
        }
        is_next
    }

    /// A literal or a word in backquotes, if one comes next.
    pub(super) fn atom(&mut self) -> Scanned<Option<Term>> {
        let rest = self.rest();
        let starts_digits = |text: &str| text.starts_with(|c: char| c.is_ascii_digit());
        let unsigned = rest.strip_prefix('-').unwrap_or(rest);
        let named = ["Infinity", "NaN"].into_iter().find(|name| {
            let after = unsigned.strip_prefix(name);
            after.is_some_and(|after| !after.starts_with(|c: char| c.is_ascii_alphanumeric()))
        });
        let literal = if let Some(name) = named {
            let text = &rest[..rest.len() - unsigned.len() + name.len()];
            self.at += text.len();
            Literal::float(text.parse().unwrap_or(f64::NAN))
        } else if starts_digits(unsigned) {
            self.number()?
        } else if rest.starts_with('"') {
            Literal::Text(self.string()?.into())
        } else if rest.strip_prefix('@').is_some_and(starts_digits) {
            self.at += 1;
            Literal::Location(self.natural()?)
        } else if rest.starts_with('`') {
            return self.quoted_word().map(Some);
        } else {
            return Ok(None);
        };
        Ok(Some(Term::Literal(literal)))
    }

    pub(super) fn natural(&mut self) -> Scanned<u32> {
        self.skip(Extent::Line);
        let start = *self;
        let number = self.take_while(|c| c.is_ascii_digit()).parse().ok();
        number
            .filter(|n| *n < 1_000_000)
            .map_or_else(|| start.expected("a number below a million"), Ok)
    }

    /// Takes one of `leads` and the digits after it, if there are any.
    fn digits_after(&mut self, leads: &[&str]) -> bool {
        let mut rests = leads.iter().filter_map(|lead| self.rest().strip_prefix(lead));
        let Some(digits) = rests.find(|rest| rest.starts_with(|c: char| c.is_ascii_digit())) else {
            return false;
        };
        self.at = self.text.len() - digits.len();
        self.take_while(|c| c.is_ascii_digit());
        true
    }

    fn number(&mut self) -> Scanned<Literal> {
        let start = self.at;
        self.digits_after(&["-", ""]);
        let is_float = self.digits_after(&["."]) | self.digits_after(&["e", "e-", "e+"]);
        let number = match &self.text[start..self.at] {
            text if text.len() > MAX_DIGITS => None,
            text if is_float => text.parse().ok().map(Literal::float),
            text => text.parse().ok().map(Literal::integer),
        };
        number.ok_or_else(|| Mistake(start, format!("a number has at most {MAX_DIGITS} digits")))
    }

    pub(super) fn string(&mut self) -> Scanned<String> {
        self.require("\"")?;
        let mut text = String::new();
        loop {
            text += self.take_while(|c| !"\"\\\n".contains(c));
            let mut next = self.rest().chars();
            let (escaped, length) = match (next.next(), next.next()) {
                (Some('"'), _) => {
                    self.at += 1;
                    return Ok(text);
                }
                (Some('\\'), Some('n')) => (Some('\n'), 2),
                (Some('\\'), Some('t')) => (Some('\t'), 2),
                (Some('\\'), Some(c @ ('"' | '\\'))) => (Some(c), 2),
                (Some('\\'), Some('u')) => {
                    let code =
                        self.rest().get(2..6).and_then(|hex| u32::from_str_radix(hex, 16).ok());
                    (code.and_then(char::from_u32), 6)
                }
                (Some('\\'), _) => (None, 0),
                _ => return self.expected("`\"`"),
            };
            let Some(escaped) = escaped else {
                return self.expected("one of \\n \\t \\\" \\\\ \\uXXXX");
            };
            text.push(escaped);
            self.at += length;
        }
    }

    /// The backquotes stay part of the word, so that it prints as it reads.
    fn quoted_word(&mut self) -> Scanned<Term> {
        let start = self.at;
        self.at += 1;
        if self.take_while(|c| c != '`' && !is_space(c)).is_empty() || !self.rest().starts_with('`')
        {
            return self.expected("a word and its closing backquote");
        }
        self.at += 1;
        Ok(Term::word(&self.text[start..self.at]))
    }
}
