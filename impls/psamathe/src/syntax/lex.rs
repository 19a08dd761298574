//! Text to tokens, with brackets paired so that the parser can look past them.

use super::Position;
use twinstep_core::Rejection;

const MARKS: [&str; 18] = [
    "-->", "--[", "]->", "|->", "->", "=>", "[", "]", "{", "}", "(", ")", ";", ":", ",", ".", "!",
    "#",
];

#[derive(Clone, Copy)]
pub struct Token<'a> {
    /// Empty at the end of the text.
    pub text: &'a str,
    pub at: Position,
    /// For `[`: the index of the token after its `]`, or 0 if it is never closed.
    pub after: usize,
    /// For `[`: whether a `;` stands directly inside.
    pub holds_semicolon: bool,
}

fn is_word_character(c: char) -> bool {
    c.is_ascii_alphanumeric() || c == '_' || c == '\''
}

pub fn tokens(text: &str) -> Result<Vec<Token<'_>>, Rejection> {
    let (mut rest, mut at) = (text, Position { line: 1, column: 1 });
    let mut tokens = Vec::new();
    let token = |text, at| Token { text, at, after: 0, holds_semicolon: false };
    while let Some(first) = rest.chars().next() {
        let length = if first.is_whitespace() {
            first.len_utf8()
        } else if rest.starts_with("//") {
            rest.find('\n').unwrap_or(rest.len())
        } else if let Some(comment) = rest.strip_prefix("/*") {
            comment.find("*/").ok_or_else(|| at.reject("syntax", "this comment never ends"))? + 4
        } else {
            let length = if is_word_character(first) {
                rest.find(|c| !is_word_character(c)).unwrap_or(rest.len())
            } else {
                let mark = MARKS.iter().find(|mark| rest.starts_with(**mark));
                mark.ok_or_else(|| at.reject("syntax", format!("unexpected {first:?}")))?.len()
            };
            tokens.push(token(&rest[..length], at));
            length
        };
        for c in rest[..length].chars() {
            at = match c {
                '\n' => Position { line: at.line + 1, column: 1 },
                _ => Position { column: at.column + 1, ..at },
            };
        }
        rest = &rest[length..];
    }
    tokens.push(token("", at));
    pair_brackets(&mut tokens);
    Ok(tokens)
}

fn pair_brackets(tokens: &mut [Token<'_>]) {
    let mut open = Vec::new();
    for index in 0..tokens.len() {
        match (tokens[index].text, open.last().copied()) {
            ("[" | "--[", _) => open.push(index),
            ("]" | "]->", Some(start)) => {
                tokens[start].after = index + 1;
                open.pop();
            }
            (";", Some(start)) => tokens[start].holds_semicolon = true,
            _ => {}
        }
    }
}
