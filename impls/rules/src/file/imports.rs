//! Joins a file with those that it imports.

use super::blocks;
use super::module::{Module, repeated_names};
use super::written::{Dialect, Flaw};
use rustc_hash::FxHashMap;
use std::path::{Path, PathBuf};
use std::rc::Rc;
use twinstep_core::{Error, Rejection, read_text};

const MAX_IMPORT_DEPTH: usize = 100;

pub struct Loader {
    dialect: Dialect,
    /// The files being read, outermost first: each by its real path and as it was named.
    open: Vec<(PathBuf, PathBuf)>,
    loaded: FxHashMap<PathBuf, Rc<Module>>,
    pub warnings: Vec<Flaw>,
    /// Whether any file has opted into the extension.
    pub opts_in: bool,
}

impl Loader {
    pub fn new(dialect: Dialect) -> Self {
        Self {
            dialect,
            open: Vec::new(),
            loaded: FxHashMap::default(),
            warnings: Vec::new(),
            opts_in: false,
        }
    }

    pub fn load(&mut self, path: &Path) -> Result<Rc<Module>, Error> {
        let real = real_path(path);
        if let Some(module) = self.loaded.get(&real) {
            return Ok(module.clone());
        }
        let text = read_text(path)?;
        let reject = |rejection| Error::rejected(path, &text, rejection);
        let name = path.display().to_string();
        let mut blocks = blocks::parse(&name, &text, self.dialect).map_err(reject)?;
        self.opts_in |= blocks.opts_in;
        self.warnings.append(&mut blocks.warnings);
        self.warnings.extend(repeated_names(&blocks));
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
            Dialect::Markdown | Dialect::Extended => &["", ".infer", ".md", ".txt"],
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
