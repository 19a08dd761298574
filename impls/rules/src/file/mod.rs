//! Reads the text of rule files.

mod blocks;
mod extended;
mod imports;
mod module;
mod scan;
mod typography;
mod written;

pub use module::Module;
pub use written::{
    Alternative, Dialect, Effects, Flaw, Grouping, Notes, Query, Setting, Site, WrittenRule,
};

use crate::term::Term;
use imports::Loader;
use std::path::Path;
use std::rc::Rc;
use twinstep_core::{Error, Rejection};

/// A file joined with all that it imports.
pub struct Read {
    pub module: Rc<Module>,
    pub dialect: Dialect,
    pub warnings: Vec<Flaw>,
}

/// If one of the files opts into the extension, all are read in it.
pub fn load(path: &Path) -> Result<Read, Error> {
    let is_plain = path.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("txt"));
    let mut dialect = if is_plain { Dialect::Plain } else { Dialect::Markdown };
    let mut loader = Loader::new(dialect);
    let mut module = loader.load(path)?;
    if loader.opts_in {
        dialect = Dialect::Extended;
        loader = Loader::new(dialect);
        module = loader.load(path)?;
    }
    Ok(Read { module, dialect, warnings: loader.warnings })
}

/// Reads a text, and leaves out what it imports.
pub fn parse_alone(text: &str, dialect: Dialect) -> Result<Read, Rejection> {
    let mut blocks = blocks::parse("", text, dialect)?;
    if blocks.opts_in && dialect != Dialect::Extended {
        return parse_alone(text, Dialect::Extended);
    }
    let mut warnings = module::repeated_names(&blocks);
    warnings.append(&mut blocks.warnings);
    Ok(Read { module: Rc::new(Module::default().finish(blocks, dialect)), dialect, warnings })
}

/// Reads a text that is one term.
pub fn parse_term(text: &str, dialect: Dialect) -> Result<Term, Rejection> {
    if dialect == Dialect::Extended { extended::whole_term(text) } else { scan::whole_term(text) }
}

impl std::str::FromStr for Term {
    type Err = Rejection;

    fn from_str(text: &str) -> Result<Self, Rejection> {
        scan::whole_term(text)
    }
}
