//! `check`: the static checks alone.

use crate::languages::Languages;
use crate::options::CaseFile;
use crate::{Console, Status};
use clap::Args;
use serde_json::json;
use twinstep_core::Error;

/// Parse a program and run its static checks
#[derive(Args)]
#[command(after_help = "Example:\n  twinstep check ledger.flow")]
pub struct Check {
    #[command(flatten)]
    case: CaseFile,
}

impl Check {
    pub fn run(&self, languages: &Languages, console: &Console) -> Result<Status, Error> {
        let loaded = self.case.load(languages)?;
        let (semantics, case) = (&loaded.semantics, &loaded.case);
        let refuse = |rejection| Error::rejected(&self.case.file, &case.text, rejection);
        semantics.check(&case.program).map_err(refuse)?;
        let (name, size) = (semantics.info.name, semantics.size(&case.program));
        console.result("ok\n", &json!({"language": name, "size": size})).map(|()| Status::Clean)
    }
}
