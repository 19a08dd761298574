//! One module for each command.

pub mod audit;
pub mod bench;
pub mod check;
pub mod debug;
pub mod diff;
pub mod distil;
pub mod explore;
pub mod faults;
pub mod fuzz;
pub mod generate;
pub mod list;
pub mod print;
pub mod promote;
pub mod replay;
pub mod report;
pub mod run;
pub mod serve;
pub mod shrink;
pub mod slurm;
pub mod supervisor;

use std::path::{Path, PathBuf};
use twinstep_core::Error;
use twinstep_core::engine::campaign::write_atomically;

/// Writes `text` into `folder` as `STEM.EXTENSION`, or as `STEM-2.EXTENSION` and so on if that
/// holds something else.
fn write_beside(folder: &Path, stem: &str, extension: &str, text: &str) -> Result<PathBuf, Error> {
    let numbered = (2..).map(|number| format!("{stem}-{number}.{extension}"));
    let mut paths =
        std::iter::once(format!("{stem}.{extension}")).chain(numbered).map(|n| folder.join(n));
    let is_free =
        |path: &PathBuf| std::fs::read(path).map_or(!path.exists(), |old| old == text.as_bytes());
    let path = paths.find(is_free).unwrap_or_default();
    write_atomically(&path, text.as_bytes()).map(|()| path)
}

fn stem(file: &Path) -> String {
    file.file_stem().unwrap_or_default().to_string_lossy().into_owned()
}
