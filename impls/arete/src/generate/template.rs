//! The notation in which the generator's tables write programs.

use super::Generator;

/// The parts of `text` up to the `»` that closes it, cut at each `|` of its own; and the rest.
fn alternatives(text: &str) -> (Vec<&str>, &str) {
    let (mut parts, mut start, mut depth) = (Vec::new(), 0, 0);
    for (at, mark) in text.match_indices(['«', '|', '»']) {
        match (mark, depth) {
            ("«", _) => depth += 1,
            (_, 0) => {
                parts.push(&text[start..at]);
                start = at + mark.len();
                if mark == "»" {
                    break;
                }
            }
            ("»", _) => depth -= 1,
            _ => {}
        }
    }
    (parts, &text[start..])
}

impl Generator<'_, '_> {
    /// Fills in a template.
    ///
    /// | Mark | Stands for |
    /// |---|---|
    /// | `«a\|b»` | A choice |
    /// | `⟦e⟧` | `e` inside any form of expression, whatever that does to its permissions |
    /// | `$i`, `$n`, `$k`, `$b` | An integer, a fresh one, a literal, a Boolean |
    /// | `$e`, `$z`, `$q` | A boundary literal, an integer at a boundary, a quotient of those |
    /// | `$f`, `$p` | A fraction from 0 to 1, and one over a boundary |
    /// | `$s` | A block of a few statements |
    /// | `$+` | The start of a statement that adds what follows to the function's checksum |
    pub(super) fn expand(&mut self, template: &str, depth: u32) -> String {
        let (mut text, mut rest) = (String::new(), template);
        while let Some(at) = rest.find(['$', '«', '⟦']) {
            text += &rest[..at];
            if let Some(choices) = rest[at..].strip_prefix('«') {
                let (choices, after) = alternatives(choices);
                let chosen = self.pick(&choices).unwrap_or_default();
                text += &self.expand(chosen, depth);
                rest = after;
                continue;
            }
            if let Some((inside, after)) =
                rest[at..].strip_prefix('⟦').and_then(|inside| inside.split_once('⟧'))
            {
                let inside = self.expand(inside, depth);
                text += &self.in_any_form(inside);
                rest = after;
                continue;
            }
            text += &match &rest[at + 1..at + 2] {
                "i" => self.integer(depth),
                "n" => self.fresh(&super::Sort::Int, depth),
                "k" => self.literal(),
                "b" => self.boolean(depth),
                "e" => self.boundary().to_string(),
                "z" => self.expand("«$e|$e|(-$e)|(-$e)|(0 - $e - 1)|($e + 1)»", 0),
                "q" => self.expand("«($z / «$e|2|3»)|(«1|-1|3» / $e)»", 0),
                "f" => self.fraction(),
                "p" => self.fine_fraction(),
                "s" => self.inner_block(),
                _ => "sum = sum + sum +".into(),
            };
            rest = &rest[at + 2..];
        }
        text + rest
    }
}
