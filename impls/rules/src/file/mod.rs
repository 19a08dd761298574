//! Reads the text of rule files.

mod blocks;
mod imports;
mod scan;

pub(crate) use imports::Module;

use crate::term::Term;
use imports::Loader;
use std::path::Path;
use std::rc::Rc;
use twinstep_core::{Error, Rejection};

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Dialect {
    /// That of 2017: no prose, no cuts, and a depth-first search.
    Plain,
    Markdown,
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

/// A file joined with all that it imports.
pub(crate) struct Read {
    pub module: Rc<Module>,
    pub dialect: Dialect,
    pub warnings: Vec<String>,
}

pub(crate) fn load(path: &Path) -> Result<Read, Error> {
    let is_plain = path.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("txt"));
    let dialect = if is_plain { Dialect::Plain } else { Dialect::Markdown };
    let mut loader = Loader::new(dialect);
    let module = loader.load(path)?;
    Ok(Read { module, dialect, warnings: loader.warnings })
}

/// Reads a text, and leaves out what it imports.
pub(crate) fn parse_alone(text: &str, dialect: Dialect) -> Result<Read, Rejection> {
    let blocks = blocks::parse(text, dialect)?;
    let warnings = blocks.warnings.iter().map(|(line, what)| format!("{line}: {what}")).collect();
    Ok(Read { module: Rc::new(Module::default().finish(blocks, dialect)), dialect, warnings })
}

impl std::str::FromStr for Term {
    type Err = Rejection;

    fn from_str(text: &str) -> Result<Self, Rejection> {
        scan::whole_term(text)
    }
}
