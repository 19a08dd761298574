//! Text to tokens.

use std::fmt;

use twinstep_core::Rejection;
use twinstep_core::lex::{Blanks, Cursor, Position};

const MARKS: [&str; 10] = ["(", ")", "{", "}", ":", ";", ",", "=", "|", "."];
const BLANKS: Blanks = Blanks {
    is_space: |c| matches!(c, ' ' | '\t' | '\r' | '\n'),
    line_comment: "//",
    block_comments: false,
};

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

pub struct Lexer<'a>(Cursor<'a>);

impl<'a> Lexer<'a> {
    pub fn new(source: &'a str) -> Self {
        Self(Cursor::new(source))
    }

    pub fn next_token(&mut self) -> Result<(Token<'a>, Position), Rejection> {
        let cursor = &mut self.0;
        let first = cursor.skip(&BLANKS)?;
        let start = cursor.at();
        let in_word = |c: char| c.is_ascii_alphanumeric() || c == '_';
        let token = match first {
            None => Token::End,
            Some('a'..='z' | 'A'..='Z' | '_') => Token::Word(cursor.take_while(in_word)),
            Some('0'..='9' | '-') => {
                Token::Number(cursor.take_while(|c| in_word(c) || matches!(c, '.' | '-')))
            }
            Some(mark) => cursor.take_mark(&MARKS).map(|_| Token::Mark(mark))?,
        };
        Ok((token, start))
    }
}
