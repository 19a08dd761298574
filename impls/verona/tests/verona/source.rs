//! Reads the functions of `naive` from its source, with the spec's lines that each cites.

use std::path::Path;

pub struct Function {
    /// Its path below `src/naive`.
    pub file: String,
    pub name: String,
    /// Its comment, on one line.
    pub comment: String,
    pub body: Vec<String>,
}

impl Function {
    /// Each range of lines after a word `line` or `lines` of its comment.
    pub fn lines(&self) -> Vec<(u32, u32)> {
        let (mut ranges, mut is_listing) = (Vec::new(), false);
        for word in self.comment.split(' ').map(|word| word.trim_matches(['(', ')', ',', '.', ':']))
        {
            let (first, last) = word.split_once('-').unwrap_or((word, word));
            match (first.parse(), last.parse()) {
                (Ok(first), Ok(last)) if is_listing => ranges.push((first, last)),
                _ => {
                    is_listing = ["line", "lines"].contains(&word) || (is_listing && word == "and")
                }
            }
        }
        ranges
    }

    /// The rule or helper that it is, if its comment starts with that and its lines.
    pub fn defines(&self) -> Option<&str> {
        Some(self.comment.strip_prefix('`')?.split_once("`, line")?.0)
    }
}

/// The functions of a folder below `src/naive`, which is empty for those of 04-08.
pub fn functions(folder: &str) -> Vec<Function> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("src/naive").join(folder);
    let mut functions: Vec<Function> = Vec::new();
    for path in root.read_dir().unwrap().map(|entry| entry.unwrap().path()).filter(|p| p.is_file())
    {
        let file = format!("{folder}{}", path.file_name().unwrap().display());
        let (mut comment, mut is_inside) = (Vec::new(), false);
        for line in std::fs::read_to_string(&path).unwrap().lines().map(str::trim) {
            if let Some(text) = line.strip_prefix("/// ") {
                comment.push(text.to_owned());
                continue;
            }
            let comment = std::mem::take(&mut comment).join(" ");
            if let Some((_, rest)) = line.split_once("fn ").filter(|_| !line.starts_with("//")) {
                let name = rest.split(['(', '<']).next().unwrap().to_owned();
                functions.push(Function { file: file.clone(), name, comment, body: Vec::new() });
                is_inside = true;
            } else if is_inside {
                functions.last_mut().unwrap().body.push(line.to_owned());
            }
        }
    }
    functions
}
