//! Text to tokens.

use twinstep_core::Rejection;
use twinstep_core::lex::{Blanks, Cursor, Position};

#[derive(Clone, Copy)]
pub struct Token<'a> {
    /// The ASCII spelling; empty at the end of the text.
    pub text: &'a str,
    pub line: u32,
    pub column: u32,
}

impl Token<'_> {
    pub fn reject(self, kind: &str, message: impl Into<String>) -> Rejection {
        Rejection::new(kind, self.line, self.column, message)
    }
}

const MARKS: [&str; 12] = [":=", "≔", "->", "→", "λ", "\\", ":", ".", ";", "!", "(", ")"];
const BLANKS: Blanks =
    Blanks { is_space: char::is_whitespace, line_comment: "#", block_comments: false };

fn is_word_character(c: char) -> bool {
    c.is_ascii_alphanumeric() || c == '_' || c == '\''
}

fn in_ascii(spelling: &str) -> &str {
    match spelling {
        "≔" => ":=",
        "→" => "->",
        "λ" | "lambda" => "\\",
        _ => spelling,
    }
}

pub fn tokens(text: &str) -> Result<Vec<Token<'_>>, Rejection> {
    let token = |text, Position { line, column }| Token { text, line, column };
    let (mut cursor, mut tokens) = (Cursor::new(text), Vec::new());
    let mut end = cursor.at();
    while let Some(first) = cursor.skip(&BLANKS)? {
        let at = cursor.at();
        let spelling = if is_word_character(first) {
            cursor.take_while(is_word_character)
        } else {
            cursor.take_mark(&MARKS)?
        };
        tokens.push(token(in_ascii(spelling), at));
        end = cursor.at();
    }
    tokens.push(token("", end));
    Ok(tokens)
}
