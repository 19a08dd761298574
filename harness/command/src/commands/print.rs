//! `print`: a case's program, in its own syntax or another.

use crate::languages::Languages;
use crate::options::CaseFile;
use crate::{Console, Status};
use clap::Args;
use serde_json::json;
use twinstep_core::Error;
use twinstep_report::printable;

/// Print a case's program, tidied or in another syntax
#[derive(Args)]
#[command(after_help = "Example:\n  twinstep print case.vsem --format vir > case.vir")]
pub struct Print {
    #[command(flatten)]
    case: CaseFile,
    /// Another syntax of the language
    #[arg(long)]
    format: Option<String>,
}

impl Print {
    pub fn run(&self, languages: &Languages, console: &Console) -> Result<Status, Error> {
        let loaded = self.case.load(languages)?;
        let (semantics, program) = (&loaded.semantics, &loaded.case.program);
        let text = match &self.format {
            None => semantics.print(program),
            Some(name) => {
                semantics.export(program, semantics.format(name)?.name).map_err(|why| {
                    Error::usage(format!(
                        "{}: {name} cannot express it: {why}",
                        self.case.file.display()
                    ))
                })?
            }
        };
        let lines = format!("{}\n", printable(text.trim_end()));
        console.result(&lines, &json!({"text": text})).map(|()| Status::Clean)
    }
}
