//! What a file says, block by block.

use crate::term::Term;
use std::fmt;
use std::sync::Arc;

#[derive(Clone, Copy, PartialEq)]
pub enum Dialect {
    /// That of 2017: no prose, no cuts, and a depth-first search.
    Plain,
    Markdown,
    /// Markdown with the line `dialect twinstep 1`.
    Extended,
}

/// A `prove` or `loop` block.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Query {
    /// The judgement to prove, or the term to start from.
    pub term: Term,
    /// A loop's relation.
    pub relation: Option<String>,
    /// Where the block starts; 0 if it is in no file.
    pub line: u32,
}

impl Query {
    /// A query from outside the file: a loop if it has a relation.
    pub fn new(term: Term, relation: Option<String>) -> Self {
        Self { term, relation, line: 0 }
    }
}

/// A line of a file.
#[derive(Clone, Default, PartialEq)]
pub struct Site {
    pub file: Arc<str>,
    pub line: u32,
}

impl fmt::Display for Site {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let colon = if self.file.is_empty() { "" } else { ":" };
        write!(f, "{}{colon}{}", self.file, self.line)
    }
}

/// A place in a file, and what is wrong there.
pub struct Flaw(pub Site, pub String);

impl fmt::Display for Flaw {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {}", self.0, self.1)
    }
}

#[derive(Default)]
pub struct Blocks {
    /// Whether the file has the line that opts into the extension.
    pub opts_in: bool,
    /// Each path, with its byte offset.
    pub imports: Vec<(String, usize)>,
    pub clauses: Vec<Clause>,
    /// The clauses of `programs` blocks.
    pub recipes: Vec<Clause>,
    pub rules: Vec<WrittenRule>,
    /// The clauses of functions, each named as its function.
    pub functions: Vec<WrittenRule>,
    pub properties: Vec<WrittenRule>,
    pub settings: Vec<Setting>,
    pub effects: Option<Effects>,
    pub queries: Vec<Query>,
    pub warnings: Vec<Flaw>,
}

#[derive(Clone)]
pub struct Clause {
    pub sort: String,
    /// Whether it starts with `...`.
    pub appends: bool,
    pub alternatives: Vec<Alternative>,
}

#[derive(Clone)]
pub struct Alternative {
    pub term: Term,
    pub notes: Arc<Notes>,
    pub site: Site,
}

/// What the braces after an alternative say of it.
#[derive(Default)]
pub struct Notes {
    /// How it prints.
    pub template: Option<String>,
    /// How tightly it binds when printed, and on which side it groups.
    pub level: Option<(u32, Grouping)>,
    /// What its first operand may not start with, unless in parentheses.
    pub avoided: Vec<String>,
    /// Each metavariable that binds, with one that is in its scope.
    pub binds: Vec<(String, String)>,
    pub weight: Option<u32>,
    /// The name under which a context's alternative counts as a rule.
    pub name: Option<String>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Grouping {
    Left,
    Right,
    Neither,
}

#[derive(Clone)]
pub struct WrittenRule {
    pub name: String,
    /// `None` is a cut.
    pub premises: Vec<Option<Term>>,
    pub conclusion: Term,
    /// Whether it applies only where no other rule does.
    pub is_otherwise: bool,
    pub site: Site,
}

impl WrittenRule {
    /// The conclusion, and then the premises.
    pub fn judgements(&self) -> impl Iterator<Item = &Term> {
        std::iter::once(&self.conclusion).chain(self.premises.iter().flatten())
    }
}

#[derive(Clone)]
pub struct Setting {
    pub key: String,
    pub value: String,
    pub site: Site,
}

/// What rules leave unsaid: a state that passes from premise to premise, and results that cut
/// a rule short.
#[derive(Clone, Default)]
pub struct Effects {
    /// The metavariable that means the present state.
    pub state: Option<String>,
    /// The sort of the results that end a rule at once.
    pub abrupt: Option<String>,
    /// The forms of judgement that have effects.
    pub judgements: Vec<Term>,
    pub site: Site,
}
