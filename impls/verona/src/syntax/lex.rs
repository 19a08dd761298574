//! Text to tokens.

use std::fmt;

use super::{Position, SyntaxError, reject};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Token<'a> {
    Word(&'a str),
    /// Anything that starts like a number, which includes the date in a header.
    Number(&'a str),
    Mark(char),
    End,
}

impl fmt::Display for Token<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Word(text) | Self::Number(text) => write!(out, "`{text}`"),
            Self::Mark(mark) => write!(out, "`{mark}`"),
            Self::End => out.write_str("the end of the file"),
        }
    }
}

pub struct Lexer<'a> {
    rest: &'a str,
    position: Position,
}

impl<'a> Lexer<'a> {
    pub fn new(source: &'a str) -> Self {
        let rest = source.strip_prefix('\u{feff}').unwrap_or(source);
        Self { rest, position: Position { line: 1, column: 1 } }
    }

    pub fn next_token(&mut self) -> Result<(Token<'a>, Position), SyntaxError> {
        self.skip_blanks();
        let start = self.position;
        let in_word = |byte: u8| byte.is_ascii_alphanumeric() || byte == b'_';
        let token = match self.rest.chars().next() {
            None => Token::End,
            Some('a'..='z' | 'A'..='Z' | '_') => Token::Word(self.take_while(in_word)),
            Some('0'..='9' | '-') => {
                Token::Number(self.take_while(|byte| in_word(byte) || b".-".contains(&byte)))
            }
            Some(mark @ ('(' | ')' | '{' | '}' | ':' | ';' | ',' | '=' | '|' | '.')) => {
                self.take(1);
                Token::Mark(mark)
            }
            Some(other) => return reject(start, format!("unexpected character {other:?}")),
        };
        Ok((token, start))
    }

    fn skip_blanks(&mut self) {
        loop {
            self.take_while(|byte| matches!(byte, b' ' | b'\t' | b'\r'));
            if self.rest.starts_with("//") {
                self.take_while(|byte| byte != b'\n');
            }
            let Some(rest) = self.rest.strip_prefix('\n') else { return };
            self.rest = rest;
            self.position = Position { line: self.position.line.saturating_add(1), column: 1 };
        }
    }

    /// `keep` must treat all bytes outside ASCII alike, so that no character is split.
    fn take_while(&mut self, keep: impl Fn(u8) -> bool) -> &'a str {
        self.take(self.rest.bytes().position(|byte| !keep(byte)).unwrap_or(self.rest.len()))
    }

    fn take(&mut self, length: usize) -> &'a str {
        let (taken, rest) = self.rest.split_at(length);
        self.rest = rest;
        let width = u32::try_from(taken.chars().count()).unwrap_or(u32::MAX);
        self.position.column = self.position.column.saturating_add(width);
        taken
    }
}
