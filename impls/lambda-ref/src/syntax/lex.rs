//! Text to tokens.

use twinstep_core::Rejection;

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

/// Each spelling of a sign, with the one that the parser sees.
const SIGNS: [(&str, &str); 12] = [
    (":=", ":="),
    ("≔", ":="),
    ("->", "->"),
    ("→", "->"),
    ("λ", "\\"),
    ("\\", "\\"),
    (":", ":"),
    (".", "."),
    (";", ";"),
    ("!", "!"),
    ("(", "("),
    (")", ")"),
];

pub fn tokens(text: &str) -> Result<Vec<Token<'_>>, Rejection> {
    let mut tokens = Vec::new();
    let mut end = Token { text: "", line: 1, column: 1 };
    for (code, line) in text.lines().zip(1..) {
        let (mut rest, mut column) = (code.split('#').next().unwrap_or_default(), 1);
        while let Some(first) = rest.chars().next() {
            let in_word = |c: char| c.is_ascii_alphanumeric() || c == '_' || c == '\'';
            let word = &rest[..rest.find(|c| !in_word(c)).unwrap_or(rest.len())];
            let (spelled, text) = match SIGNS.iter().find(|(sign, _)| rest.starts_with(sign)) {
                Some(&sign) => sign,
                None if word == "lambda" => (word, "\\"),
                None if !word.is_empty() => (word, word),
                None if first.is_whitespace() => (&rest[..first.len_utf8()], ""),
                None => {
                    let message = format!("unexpected character `{}`", first.escape_debug());
                    return Err(Rejection::new("syntax", line, column, message));
                }
            };
            let token = Token { text, line, column };
            column += spelled.chars().count() as u32;
            rest = &rest[spelled.len()..];
            if !text.is_empty() {
                tokens.push(token);
                end = Token { text: "", line, column };
            }
        }
    }
    tokens.push(end);
    Ok(tokens)
}
