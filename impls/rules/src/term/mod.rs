//! Terms, as they are written and shown.

mod literal;
pub mod marks;
mod show;

pub use literal::Literal;

use crate::deep;
use std::sync::Arc;

/// How deep a term may nest, whether it is read or derived.
pub const MAX_NESTING: u32 = 4_000;

/// A word, a literal, a metavariable or a sequence.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Term {
    /// A word.
    Word(Arc<str>),
    /// A number, a string or a location.
    Literal(Literal),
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
            Self::Word(_) | Self::Literal(_) => self.clone(),
            Self::Meta(name, _) => value(name).unwrap_or_else(|| self.clone()),
            Self::Seq(items) => Self::Seq(deep(|| items.iter().map(|i| i.fill(value)).collect())),
        }
    }

    /// How many words and literals it has.
    pub(crate) fn words(&self) -> usize {
        let is_word =
            |part: &&Term| part.items().is_empty() && !part.as_word().is_some_and(marks::is_mark);
        self.parts().filter(is_word).count()
    }

    pub(crate) fn meta(name: &str) -> Self {
        Self::Meta(name.into(), 0)
    }

    pub(crate) fn as_meta(&self) -> Option<&str> {
        if let Self::Meta(name, _) = self { Some(name) } else { None }
    }

    /// One or more items as a term.
    pub(crate) fn of(items: &[Term]) -> Self {
        if let [only] = items { only.clone() } else { Self::seq(items) }
    }

    /// The items of a sequence, or else the term alone.
    pub(crate) fn flat(&self) -> &[Term] {
        if let Self::Seq(items) = self { items } else { std::slice::from_ref(self) }
    }

    /// What follows `mark`, in a sequence that starts with it.
    pub(crate) fn after(&self, mark: &str) -> Option<&[Term]> {
        let (first, rest) = self.items().split_first()?;
        (first.as_word() == Some(mark)).then_some(rest)
    }

    /// What stands before and after the first inner item that is the word `sign`.
    pub(crate) fn split_at(&self, sign: &str) -> Option<(Term, Term)> {
        let items = self.items();
        let at =
            (1..items.len().saturating_sub(1)).find(|at| items[*at].as_word() == Some(sign))?;
        Some((Self::of(&items[..at]), Self::of(&items[at + 1..])))
    }

    /// The keys and values of a map.
    pub fn entries(&self) -> Option<impl Iterator<Item = (&Term, &Term)>> {
        let is_empty = self.as_word() == Some(marks::EMPTY_MAP);
        let items = self.after(marks::MAP).or(is_empty.then_some(&[]))?;
        Some(items.chunks_exact(2).map(|entry| (&entry[0], &entry[1])))
    }
}

/// The sort of a metavariable: its name without digits and primes. That of `$e1*` is `e*`.
pub fn sort_of(name: &str) -> std::borrow::Cow<'_, str> {
    if is_list(name) { format!("{}*", letters_of(name)).into() } else { letters_of(name).into() }
}

/// Whether a metavariable stands for a list.
pub fn is_list(name: &str) -> bool {
    name.len() > 1 && name.ends_with('*')
}

/// Whether a metavariable of a grammar stands for one term wherever it is repeated.
pub fn is_numbered(name: &str) -> bool {
    name[letters_of(name).len()..].starts_with(|c: char| c.is_ascii_digit())
}

/// The ASCII letters that start a text, or else its first character.
pub fn letters_of(name: &str) -> &str {
    let letters = name.find(|c: char| !c.is_ascii_alphabetic()).unwrap_or(name.len());
    &name[..letters.max(name.chars().next().map_or(0, char::len_utf8))]
}
