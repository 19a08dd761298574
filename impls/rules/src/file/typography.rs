//! The characters that word processors and PDFs put in place of those that were meant.

use super::written::{Flaw, Site};

/// A warning for the first such character of each line of `block`, outside comments and strings.
pub fn typographic_slips(block: &str, start: &Site) -> impl Iterator<Item = Flaw> {
    block.lines().zip(start.line..).filter_map(|(line, number)| {
        let unquoted = line.split('"').step_by(2).flat_map(str::chars).take_while(|c| *c != '#');
        let (slip, what, meant) = { unquoted }.find_map(|c| match c {
            '‘' | '’' | '′' | '´' => Some((c, "a typographic quote", "'")),
            '“' | '”' => Some((c, "a typographic quote", "\"")),
            '\u{a0}' | '\u{202f}' => Some((c, "a no-break space", "a plain space")),
            '\u{200b}' | '\u{2060}' | '\u{feff}' => Some((c, "an invisible space", "nothing")),
            c if c.is_whitespace() && !c.is_ascii() => {
                Some((c, "a typographic space", "a plain space"))
            }
            _ => None,
        })?;
        let code = slip as u32;
        let words = format!("{what} (U+{code:04X}) counts as a word; write {meant} in its place");
        Some(Flaw(Site { line: number, ..start.clone() }, words))
    })
}
