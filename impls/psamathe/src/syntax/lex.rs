//! Text to tokens, with brackets paired so that the parser can look past them.

use twinstep_core::Rejection;
use twinstep_core::lex::{Blanks, Cursor, Position};

const MARKS: [&str; 18] = [
    "-->", "--[", "]->", "|->", "->", "=>", "[", "]", "{", "}", "(", ")", ";", ":", ",", ".", "!",
    "#",
];
const BLANKS: Blanks =
    Blanks { is_space: char::is_whitespace, line_comment: "//", block_comments: true };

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
    let token = |text, at| Token { text, at, after: 0, holds_semicolon: false };
    let (mut cursor, mut tokens) = (Cursor::new(text), Vec::new());
    while let Some(first) = cursor.skip(&BLANKS)? {
        let at = cursor.at();
        let text = if is_word_character(first) {
            cursor.take_while(is_word_character)
        } else {
            cursor.take_mark(&MARKS)?
        };
        tokens.push(token(text, at));
    }
    tokens.push(token("", cursor.at()));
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
