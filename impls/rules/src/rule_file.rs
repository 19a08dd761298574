//! A rule file, read and ready to search.

use crate::file::{self, Dialect, Query, Read};
use crate::search::RuleSet;
use crate::term::Term;
use std::collections::BTreeSet;
use std::io::Write;
use std::path::Path;
use std::sync::{Arc, Mutex, PoisonError};
use twinstep_core::{Error, Rejection};

/// A file with all that it imports.
#[derive(Clone)]
#[non_exhaustive]
pub struct RuleFile {
    pub(crate) set: Arc<RuleSet>,
    /// Its own queries, in order.
    pub queries: Vec<Query>,
    /// One line for each block that was probably not read as it was meant.
    pub warnings: Vec<String>,
}

impl RuleFile {
    /// Reads a file: in the dialect of 2017 if it ends in `.txt`, and otherwise as Markdown.
    ///
    /// # Errors
    /// If a file is missing or malformed, or the imports form a cycle.
    pub fn load(path: &Path) -> Result<Self, Error> {
        file::load(path).map(Self::of)
    }

    fn of(Read { module, dialect, warnings }: Read) -> Self {
        let set = Arc::new(RuleSet::compile(&module, dialect));
        Self { set, queries: module.queries.clone(), warnings }
    }

    /// Prints on standard error each warning that this process has not printed yet.
    #[must_use]
    pub fn warned(self) -> Self {
        static PRINTED: Mutex<BTreeSet<String>> = Mutex::new(BTreeSet::new());
        let mut printed = PRINTED.lock().unwrap_or_else(PoisonError::into_inner);
        for warning in self.warnings.iter().filter(|warning| printed.insert((*warning).clone())) {
            let _ =
                writeln!(std::io::stderr(), "warning: {}", warning.replace(char::is_control, "?"));
        }
        self
    }

    /// The written rules that conclude `_ relation _`, in order.
    pub fn rules_of(&self, relation: &str) -> Vec<&'static str> {
        let own = self.set.rules.iter().filter(|rule| rule.relation.as_deref() == Some(relation));
        own.filter_map(|rule| rule.name).collect()
    }

    /// Prints a term as the file's dialect does.
    pub fn show(&self, term: &Term) -> String {
        if self.set.dialect == Dialect::Plain { term.to_string() } else { format!("{term:#}") }
    }
}

/// Reads a text as a rule file of either dialect, and leaves out what it imports.
///
/// # Errors
/// If it is malformed, which Markdown never is.
pub fn parse_without_imports(text: &str, is_markdown: bool) -> Result<RuleFile, Rejection> {
    let dialect = if is_markdown { Dialect::Markdown } else { Dialect::Plain };
    file::parse_alone(text, dialect).map(RuleFile::of)
}
