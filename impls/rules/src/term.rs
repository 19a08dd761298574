//! Terms, as they are written and shown.

use crate::deep;
use std::fmt;
use std::sync::Arc;

/// How deep a term may nest, whether it is read or derived.
pub const MAX_NESTING: u32 = 4_000;

/// A word, a metavariable or a sequence.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Term {
    /// A word.
    Word(Arc<str>),
    /// A name without its `$`, and a number that tells namesakes apart: 0 in a written term.
    Meta(Arc<str>, u32),
    /// Two or more items.
    Seq(Arc<[Term]>),
}

impl Term {
    /// A word.
    pub fn word(text: &str) -> Self {
        Self::Word(text.into())
    }

    /// A sequence.
    pub fn seq(items: impl Into<Arc<[Term]>>) -> Self {
        Self::Seq(items.into())
    }

    /// The text of a word.
    pub fn as_word(&self) -> Option<&str> {
        if let Self::Word(text) = self { Some(text) } else { None }
    }

    /// The items of a sequence; none for anything else.
    pub fn items(&self) -> &[Term] {
        if let Self::Seq(items) = self { items } else { &[] }
    }

    /// The term and all that is in it, in reading order.
    pub(crate) fn parts(&self) -> impl Iterator<Item = &Term> {
        let mut pending = vec![self];
        std::iter::from_fn(move || {
            let next = pending.pop()?;
            pending.extend(next.items().iter().rev());
            Some(next)
        })
    }

    /// The name of each occurrence of a metavariable, in reading order.
    pub(crate) fn metavariables(&self) -> impl Iterator<Item = &str> {
        self.parts()
            .filter_map(|part| if let Self::Meta(name, _) = part { Some(&**name) } else { None })
    }

    /// Replaces each metavariable for which `value` has something.
    pub(crate) fn fill(&self, value: &mut impl FnMut(&str) -> Option<Term>) -> Self {
        match self {
            Self::Word(_) => self.clone(),
            Self::Meta(name, _) => value(name).unwrap_or_else(|| self.clone()),
            Self::Seq(items) => Self::Seq(deep(|| items.iter().map(|i| i.fill(value)).collect())),
        }
    }

    fn write(&self, f: &mut fmt::Formatter<'_>, is_nested: bool) -> fmt::Result {
        match self {
            Self::Meta(name, _) if !f.alternate() => write!(f, "${name}"),
            Self::Word(text) | Self::Meta(text, _) => f.write_str(text),
            Self::Seq(items) => {
                for (at, item) in items.iter().enumerate() {
                    f.write_str(if at > 0 {
                        " "
                    } else if is_nested {
                        "("
                    } else {
                        ""
                    })?;
                    deep(|| item.write(f, true))?;
                }
                f.write_str(if is_nested { ")" } else { "" })
            }
        }
    }
}

/// `{:#}` leaves out the `$` of metavariables.
impl fmt::Display for Term {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.write(f, false)
    }
}

/// The sort of a metavariable: its name without digits and primes.
pub fn sort_of(name: &str) -> &str {
    let letters = name.find(|c: char| !c.is_ascii_alphabetic()).unwrap_or(name.len());
    &name[..letters.max(name.chars().next().map_or(0, char::len_utf8))]
}
