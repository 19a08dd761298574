//! Text to tokens.

use twinstep_core::Rejection;
use twinstep_core::lex::{self, Blanks, Cursor};

use super::Position;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Class {
    Integer,
    Name,
    /// A keyword or an operator.
    Fixed,
    /// The end of the text, or of what could be read of it.
    End,
}

#[derive(Clone, Copy)]
pub struct Token<'a> {
    pub class: Class,
    pub text: &'a str,
    pub at: Position,
}

const KEYWORDS: &str = "and assert bool const copy delete else exports false from fun if import in \
    inout int is_null join len let module not null of or permission rational rec ref return spawn \
    split true type upgrade var wait while";
const MARKS: [&str; 29] = [
    "==", "!=", "<=", ">=", "<-", "->", "(", ")", "{", "}", "[", "]", "⟨", "⟩", ",", ";", ":", ".",
    "?", "!", "=", "<", ">", "+", "-", "*", "/", "%", "&",
];
const BLANKS: Blanks =
    Blanks { is_space: |c| c.is_ascii_whitespace(), line_comment: "//", block_comments: true };

fn is_keyword(word: &str) -> bool {
    static WORDS: std::sync::LazyLock<rustc_hash::FxHashSet<&str>> =
        std::sync::LazyLock::new(|| KEYWORDS.split(' ').collect());
    WORDS.contains(word)
}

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
            'a'..='z' | 'A'..='Z' => {
                let word = cursor.take_while(continues_name);
                (if is_keyword(word) { Class::Fixed } else { Class::Name }, word)
            }
            _ => (Class::Fixed, cursor.take_mark(&MARKS)?),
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
