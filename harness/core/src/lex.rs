//! What the shipped lexers share: walking a text while counting lines and columns.

use crate::Rejection;

/// A place in a source text. Both parts count from 1, and line 0 is nowhere.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Position {
    /// The line.
    pub line: u32,
    /// The column, in characters.
    pub column: u32,
}

impl Position {
    /// A rejection at this place.
    pub fn reject(self, kind: &str, message: impl Into<String>) -> Rejection {
        Rejection::new(kind, self.line, self.column, message)
    }
}

/// What a language allows between tokens.
pub struct Blanks {
    /// Whether a character is white space.
    pub is_space: fn(char) -> bool,
    /// What starts a comment that runs to the end of its line.
    pub line_comment: &'static str,
    /// Whether `/* … */` is a comment. These do not nest.
    pub block_comments: bool,
}

/// The part of a text that is still to be read.
pub struct Cursor<'a> {
    rest: &'a str,
    at: Position,
}

impl<'a> Cursor<'a> {
    /// Starts after the byte-order mark, if there is one.
    pub fn new(text: &'a str) -> Self {
        let rest = text.strip_prefix('\u{feff}').unwrap_or(text);
        Self { rest, at: Position { line: 1, column: 1 } }
    }

    /// Where the next character is.
    #[inline]
    pub fn at(&self) -> Position {
        self.at
    }

    /// The next character.
    #[inline]
    pub fn peek(&self) -> Option<char> {
        self.rest.chars().next()
    }

    #[inline]
    fn take(&mut self, bytes: usize) -> &'a str {
        let taken;
        (taken, self.rest) = self.rest.split_at(bytes);
        for c in taken.chars() {
            self.at = match c {
                '\n' => Position { line: self.at.line.saturating_add(1), column: 1 },
                _ => Position { column: self.at.column.saturating_add(1), ..self.at },
            };
        }
        taken
    }

    /// Reads the longest run of characters that `keep` accepts.
    #[inline]
    pub fn take_while(&mut self, keep: impl Fn(char) -> bool) -> &'a str {
        self.take(self.rest.find(|c| !keep(c)).unwrap_or(self.rest.len()))
    }

    /// Reads the first of `marks` that comes next. List a mark before its prefixes.
    ///
    /// # Errors
    /// If none does.
    #[inline]
    pub fn take_mark(&mut self, marks: &[&str]) -> Result<&'a str, Rejection> {
        let first = self.rest.as_bytes().first();
        let is_next =
            |mark: &&&str| mark.as_bytes().first() == first && self.rest.starts_with(**mark);
        match (marks.iter().find(is_next), self.peek()) {
            (Some(mark), _) => Ok(self.take(mark.len())),
            (None, Some(c)) => Err(self.at.reject("syntax", format!("unexpected character {c:?}"))),
            (None, None) => Err(self.at.reject("syntax", "the file ends too soon")),
        }
    }

    /// Moves on to the next token, and returns its first character unless the text has ended.
    ///
    /// # Errors
    /// If a comment is never closed.
    #[inline]
    pub fn skip(&mut self, blanks: &Blanks) -> Result<Option<char>, Rejection> {
        loop {
            self.take_while(blanks.is_space);
            if self.rest.starts_with(blanks.line_comment) {
                self.take_while(|c| c != '\n');
            } else if blanks.block_comments
                && let Some(comment) = self.rest.strip_prefix("/*")
            {
                let unclosed = || self.at.reject("syntax", "this comment is never closed");
                self.take(comment.find("*/").ok_or_else(unclosed)? + "/**/".len());
            } else {
                return Ok(self.peek());
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const C: Blanks =
        Blanks { is_space: char::is_whitespace, line_comment: "//", block_comments: true };

    #[test]
    fn columns_count_characters_and_comments_count_lines() {
        let mut cursor = Cursor::new("\u{feff}// é\n/* a\né */ ⟨ab");
        assert_eq!(cursor.skip(&C), Ok(Some('⟨')));
        assert_eq!(cursor.take_mark(&["⟨⟨", "⟨"]), Ok("⟨"));
        assert_eq!(cursor.at(), Position { line: 3, column: 7 });
        assert_eq!(cursor.take_while(char::is_alphabetic), "ab");
        assert_eq!(cursor.skip(&C), Ok(None));
    }

    #[test]
    fn errors_say_where_they_start() {
        let unclosed = Cursor::new("\n /*/").skip(&C).unwrap_err();
        assert_eq!(unclosed.to_string(), "2:2: syntax: this comment is never closed");
        let stray = Cursor::new("\0").take_mark(&["+"]).unwrap_err();
        assert_eq!(stray.to_string(), "1:1: syntax: unexpected character '\\0'");
    }
}
