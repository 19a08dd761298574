//! The ways to write one term, so that an outside parser meets the whole grammar.

/// How a program is printed. A comment at its head says so, and thereby survives reading.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Spelling {
    Usual,
    /// `\` and `->`, with few parentheses.
    Ascii,
    /// `lambda` and `≔`, with few parentheses.
    Worded,
}

impl Spelling {
    pub(super) fn heading(self) -> &'static str {
        match self {
            Self::Usual => "",
            Self::Ascii => "# spelling: ascii\n",
            Self::Worded => "# spelling: worded\n",
        }
    }

    pub(super) fn of(text: &str) -> Self {
        let mut others = [Self::Ascii, Self::Worded].into_iter();
        others.find(|other| text.contains(other.heading())).unwrap_or(Self::Usual)
    }
}
