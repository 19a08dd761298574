//! A rule file, read and ready to search.

use crate::file::{self, Dialect, Flaw, Query, Read, Setting};
use crate::lint;
use crate::rule_set::RuleSet;
use crate::term::Term;
use std::collections::BTreeSet;
use std::io::Write;
use std::path::Path;
use std::sync::{Arc, Mutex, PoisonError};
use twinstep_core::{Error, Rejection, intern};

/// A file with all that it imports.
#[derive(Clone)]
#[non_exhaustive]
pub struct RuleFile {
    pub(crate) set: Arc<RuleSet>,
    pub(crate) settings: Vec<Setting>,
    /// The name and the pattern of each property.
    pub(crate) properties: Vec<(&'static str, Term)>,
    /// Its own queries, in order.
    pub queries: Vec<Query>,
    /// One line for each thing that is probably not as it was meant.
    pub warnings: Vec<String>,
}

impl RuleFile {
    /// Reads a file: in the dialect of 2017 if it ends in `.txt`, and otherwise as Markdown.
    ///
    /// # Errors
    /// If a file is missing or malformed, or the imports form a cycle.
    pub fn load(path: &Path) -> Result<Self, Error> {
        Self::of(file::load(path)?).map_err(|flaw| Error::usage(flaw.to_string()))
    }

    fn of(Read { module, dialect, mut warnings }: Read) -> Result<Self, Flaw> {
        let set = RuleSet::compile(&module, dialect, &mut warnings)?;
        warnings.extend(lint::of_rules(&module, &set));
        warnings.sort_by(|a, b| (&a.0.file, a.0.line).cmp(&(&b.0.file, b.0.line)));
        let mut warnings: Vec<_> = warnings.iter().map(Flaw::to_string).collect();
        warnings.dedup();
        Ok(Self {
            set: Arc::new(set),
            settings: module.settings.clone(),
            properties: module
                .properties
                .iter()
                .map(|p| (intern(&p.name), p.conclusion.clone()))
                .collect(),
            queries: module.queries.clone(),
            warnings,
        })
    }

    /// Prints on standard error each warning that this process has not printed yet.
    #[must_use]
    pub fn warned(self) -> Self {
        self.warnings.iter().for_each(|warning| warn(warning));
        self
    }

    /// Reads a term in the file's dialect.
    ///
    /// # Errors
    /// If the text is not one term.
    pub fn parse_term(&self, text: &str) -> Result<Term, Rejection> {
        file::parse_term(text, self.set.dialect)
    }

    /// Whether the file has opted into the extension.
    pub fn is_extended(&self) -> bool {
        self.set.is_extended()
    }

    /// The names of the rules that may take part in deriving `_ relation _`, in order.
    pub fn rules_below(&self, relation: &str) -> Vec<&'static str> {
        let rules = || self.set.rules.iter();
        let roots = rules().filter(|rule| rule.relation.as_deref() == Some(relation));
        let is_reached = self.set.reached_from(roots.map(|rule| rule.number));
        rules()
            .filter(|rule| is_reached[rule.number as usize])
            .filter_map(|rule| rule.name)
            .collect()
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

/// Prints a warning on standard error, unless this process has printed it before.
pub(crate) fn warn(warning: &str) {
    static PRINTED: Mutex<BTreeSet<String>> = Mutex::new(BTreeSet::new());
    // A campaign runs in a child of the command, which has read the same files.
    if std::env::var_os("TWINSTEP_WORKER").is_none()
        && PRINTED.lock().unwrap_or_else(PoisonError::into_inner).insert(warning.to_owned())
    {
        let _ = writeln!(std::io::stderr(), "warning: {}", warning.replace(char::is_control, "?"));
    }
}

/// Reads a text as a rule file of either dialect, and leaves out what it imports.
///
/// # Errors
/// If it is malformed, which Markdown is only in the extension.
pub fn parse_without_imports(text: &str, is_markdown: bool) -> Result<RuleFile, Rejection> {
    let dialect = if is_markdown { Dialect::Markdown } else { Dialect::Plain };
    let read = file::parse_alone(text, dialect)?;
    RuleFile::of(read).map_err(|Flaw(site, cause)| Rejection::new("rules", site.line, 1, cause))
}
