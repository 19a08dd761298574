//! Text to tokens.

use twinstep_core::Rejection;
use twinstep_core::lex::{self, Blanks, Cursor};

use super::Position;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Class {
    Integer,
    /// A keyword where one fits, and otherwise a name.
    Word,
    Mark,
    /// The end of the text, or of what could be read of it.
    End,
}

#[derive(Clone, Copy)]
pub struct Token<'a> {
    pub class: Class,
    pub text: &'a str,
    pub at: Position,
}

const MARKS: [&str; 29] = [
    "==", "!=", "<=", ">=", "<-", "->", "(", ")", "{", "}", "[", "]", "⟨", "⟩", ",", ";", ":", ".",
    "?", "!", "=", "<", ">", "+", "-", "*", "/", "%", "&",
];
const BLANKS: Blanks =
    Blanks { is_space: |c| c.is_ascii_whitespace(), line_comment: "//", block_comments: true };

fn continues_name(c: char) -> bool {
    c.is_ascii_alphanumeric() || matches!(c, '_' | '!' | '?' | '₀'..='₉')
}

fn place(lex::Position { line, column }: lex::Position) -> Position {
    Position { line, column, node: 0 }
}

fn read<'a>(cursor: &mut Cursor<'a>, tokens: &mut Vec<Token<'a>>) -> Result<(), Rejection> {
    while let Some(first) = cursor.skip(&BLANKS)? {
        let at = place(cursor.at());
        let (class, text) = match first {
            '0'..='9' => (Class::Integer, cursor.take_while(|c| c.is_ascii_digit())),
            'a'..='z' | 'A'..='Z' => (Class::Word, cursor.take_while(continues_name)),
            _ => (Class::Mark, cursor.take_mark(&MARKS)?),
        };
        tokens.push(Token { class, text, at });
    }
    Ok(())
}

/// The tokens up to the first lexical error, which counts only if the parser gets that far.
pub fn tokens(text: &str) -> (Vec<Token<'_>>, Option<Rejection>) {
    let (mut cursor, mut tokens) = (Cursor::new(text), Vec::new());
    let error = read(&mut cursor, &mut tokens).err();
    let at = tokens.last().filter(|_| error.is_none()).map_or(place(cursor.at()), |last| last.at);
    tokens.push(Token { class: Class::End, text: "", at });
    (tokens, error)
}
