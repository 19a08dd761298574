//! Joins a file with those that it imports.

use super::blocks::{self, Blocks, Clause, WrittenRule};
use super::{Dialect, Query};
use crate::term::sort_of;
use rustc_hash::{FxHashMap, FxHashSet};
use std::path::{Path, PathBuf};
use std::rc::Rc;
use twinstep_core::{Error, Rejection, read_text};

const MAX_IMPORT_DEPTH: usize = 100;

/// A rule, with the metavariables of its conclusion that its own file has syntax for.
pub struct ConstrainedRule {
    pub written: WrittenRule,
    pub constrained: Vec<String>,
}

/// The syntax and rules of a file and all that it imports.
#[derive(Default)]
pub struct Module {
    pub grammar: Vec<Clause>,
    pub rules: Vec<Rc<ConstrainedRule>>,
    pub queries: Vec<Query>,
    rule_positions: FxHashMap<String, usize>,
}

impl Module {
    pub fn declares(&self, sort: &str) -> bool {
        self.grammar.iter().any(|clause| clause.sort == sort)
    }

    fn add_clause(&mut self, mut clause: Clause, dialect: Dialect) {
        let known = self.grammar.iter().position(|known| known.sort == clause.sort);
        if let (Some(at), true) = (known, clause.appends) {
            clause.alternatives.splice(..0, self.grammar[at].alternatives.drain(..));
        }
        if dialect == Dialect::Markdown {
            let mut seen = FxHashSet::default();
            clause.alternatives.retain(|alternative| seen.insert(alternative.clone()));
        }
        match known {
            Some(at) => self.grammar[at] = clause,
            None => self.grammar.push(clause),
        }
    }

    fn add_rule(&mut self, rule: Rc<ConstrainedRule>) {
        let at = *self.rule_positions.entry(rule.written.name.clone()).or_insert(self.rules.len());
        match self.rules.get_mut(at) {
            Some(old) => *old = rule,
            None => self.rules.push(rule),
        }
    }

    fn import(&mut self, other: &Self, dialect: Dialect) {
        let last_wins = dialect == Dialect::Markdown;
        for clause in &other.grammar {
            if last_wins || !self.declares(&clause.sort) {
                self.add_clause(clause.clone(), dialect);
            }
        }
        for rule in &other.rules {
            if last_wins || !self.rule_positions.contains_key(&rule.written.name) {
                self.add_rule(rule.clone());
            }
        }
    }

    /// Adds a file's own blocks, once its imports are in.
    pub fn finish(mut self, blocks: Blocks, dialect: Dialect) -> Self {
        blocks.clauses.into_iter().for_each(|clause| self.add_clause(clause, dialect));
        for written in blocks.rules {
            let mut seen = FxHashSet::default();
            let names = written.conclusion.metavariables();
            let constrained =
                names.filter(|name| seen.insert(*name) && self.declares(sort_of(name)));
            let constrained = constrained.map(str::to_owned).collect();
            self.add_rule(Rc::new(ConstrainedRule { written, constrained }));
        }
        Self { queries: blocks.queries, ..self }
    }
}

pub struct Loader {
    dialect: Dialect,
    /// The files being read, outermost first: each by its real path and as it was named.
    open: Vec<(PathBuf, PathBuf)>,
    loaded: FxHashMap<PathBuf, Rc<Module>>,
    pub warnings: Vec<String>,
}

impl Loader {
    pub fn new(dialect: Dialect) -> Self {
        Self { dialect, open: Vec::new(), loaded: FxHashMap::default(), warnings: Vec::new() }
    }

    pub fn load(&mut self, path: &Path) -> Result<Rc<Module>, Error> {
        let real = real_path(path);
        if let Some(module) = self.loaded.get(&real) {
            return Ok(module.clone());
        }
        let text = read_text(path)?;
        let reject = |rejection| Error::rejected(path, &text, rejection);
        let blocks = blocks::parse(&text, self.dialect).map_err(reject)?;
        let located =
            |(line, warning): &(u32, String)| format!("{}:{line}: {warning}", path.display());
        self.warnings.extend(blocks.warnings.iter().map(located));
        self.open.push((real.clone(), path.to_owned()));
        let mut module = Module::default();
        for (name, offset) in &blocks.imports {
            let found = self.find(path, name);
            let found =
                found.map_err(|why| reject(Rejection::at("import", &text, *offset, why)))?;
            module.import(&*self.load(&found)?, self.dialect);
        }
        self.open.pop();
        let module = Rc::new(module.finish(blocks, self.dialect));
        self.loaded.insert(real, module.clone());
        Ok(module)
    }

    /// The file that `name` means in `importer`, if it may be read now.
    fn find(&self, importer: &Path, name: &str) -> Result<PathBuf, String> {
        let endings: &[&str] = match self.dialect {
            Dialect::Plain => &[""],
            Dialect::Markdown => &["", ".infer", ".md", ".txt"],
        };
        let relative =
            name.strip_prefix("./").filter(|rest| !rest.starts_with('/')).unwrap_or(name);
        let beside = |ending| importer.with_file_name(format!("{relative}{ending}"));
        let Some(found) = endings.iter().map(beside).find(|path| path.is_file()) else {
            let tried: Vec<_> = endings.iter().map(|e| beside(e).display().to_string()).collect();
            return Err(format!("cannot find `{name}`; there is no file {}", tried.join(" or ")));
        };
        let real = real_path(&found);
        if let Some(first) = self.open.iter().position(|(open, _)| *open == real) {
            let cycle = self.open[first..].iter().map(|(_, named)| named).chain([&found]);
            let cycle: Vec<_> = cycle.map(|path| path.display().to_string()).collect();
            return Err(format!("the imports form a cycle: {}", cycle.join(" → ")));
        }
        if self.open.len() > MAX_IMPORT_DEPTH {
            return Err(format!("imports may nest at most {MAX_IMPORT_DEPTH} deep"));
        }
        Ok(found)
    }
}

fn real_path(path: &Path) -> PathBuf {
    path.canonicalize().unwrap_or_else(|_| path.to_owned())
}
