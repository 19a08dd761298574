//! Text to tokens.

use twinstep_core::Rejection;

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
const DIGRAPHS: [&str; 6] = ["==", "!=", "<=", ">=", "<-", "->"];
const MARKS: &str = "(){}[]⟨⟩,;:.?!=<>+-*/%&";

fn is_keyword(word: &str) -> bool {
    static WORDS: std::sync::LazyLock<rustc_hash::FxHashSet<&str>> =
        std::sync::LazyLock::new(|| KEYWORDS.split(' ').collect());
    WORDS.contains(word)
}

fn continues_name(c: char) -> bool {
    c.is_ascii_alphanumeric() || matches!(c, '_' | '!' | '?' | '₀'..='₉')
}

/// The class and length of the token that starts `rest`; no class for a space or a comment.
fn measure(rest: &str, first: char) -> Result<(Option<Class>, usize), String> {
    let span = |within: fn(char) -> bool| rest.find(|c| !within(c)).unwrap_or(rest.len());
    Ok(match first {
        ' ' | '\t' | '\x0c' | '\r' | '\n' => (None, 1),
        '/' if rest.starts_with("//") => (None, span(|c| c != '\n')),
        '/' if rest.starts_with("/*") => {
            (None, rest[2..].find("*/").ok_or("this comment is never closed")? + 4)
        }
        '0'..='9' => (Some(Class::Integer), span(|c| c.is_ascii_digit())),
        'a'..='z' | 'A'..='Z' => {
            let length = span(continues_name);
            (Some(if is_keyword(&rest[..length]) { Class::Fixed } else { Class::Name }), length)
        }
        _ if DIGRAPHS.iter().any(|digraph| rest.starts_with(digraph)) => (Some(Class::Fixed), 2),
        _ if MARKS.contains(first) => (Some(Class::Fixed), first.len_utf8()),
        _ => return Err(format!("unexpected character {first:?}")),
    })
}

/// The tokens up to the first lexical error, which counts only if the parser gets that far.
pub fn tokens(mut rest: &str) -> (Vec<Token<'_>>, Option<Rejection>) {
    let (mut tokens, mut at, mut error) =
        (Vec::new(), Position { line: 1, column: 1, node: 0 }, None);
    while let Some(first) = rest.chars().next() {
        let (class, length) = match measure(rest, first) {
            Ok(measured) => measured,
            Err(cause) => {
                error = Some(at.reject("syntax", cause));
                break;
            }
        };
        let text;
        (text, rest) = rest.split_at(length);
        tokens.extend(class.map(|class| Token { class, text, at }));
        for c in text.chars() {
            at = match c {
                '\n' => Position { line: at.line + 1, column: 1, ..at },
                _ => Position { column: at.column + 1, ..at },
            };
        }
    }
    let at = tokens.last().filter(|_| error.is_none()).map_or(at, |last: &Token| last.at);
    tokens.push(Token { class: Class::End, text: "", at });
    (tokens, error)
}
