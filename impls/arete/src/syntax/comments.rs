//! The comments that a program keeps: those that follow the only `;` of their line.
//!
//! They mean nothing to the machines here, but another implementation has to read past them.

/// Each comment with its line, in order.
#[derive(Clone, Debug, Default)]
pub struct Comments(Vec<(u32, String)>);

/// The comment of a line, unless it is a directive of the harness or the line goes on after it.
fn trailing(line: &str) -> Option<&str> {
    let (code, rest) = line.split_once(';')?;
    let comment = rest.trim();
    let is_whole = match comment.strip_prefix("/*") {
        Some(inside) => inside.find("*/").is_some_and(|end| end + 2 == inside.len()),
        None => comment.starts_with("//") && !comment.starts_with("//@"),
    };
    (is_whole && !code.contains("//") && !code.contains("/*")).then_some(comment)
}

impl Comments {
    pub fn of(text: &str) -> Self {
        let lines = (1..).zip(text.lines());
        Self(lines.filter_map(|(at, line)| Some((at, trailing(line)?.to_owned()))).collect())
    }

    pub fn on(&self, line: u32) -> Option<&str> {
        let at = self.0.binary_search_by_key(&line, |(line, _)| *line).ok()?;
        Some(&self.0[at].1)
    }

    pub fn texts(&self) -> impl Iterator<Item = &str> {
        self.0.iter().map(|(_, text)| text.as_str())
    }

    /// The comment at this place among them, alone.
    pub fn only(&self, index: usize) -> Self {
        Self(self.0[index..=index].to_vec())
    }
}
