//! The `twinstep` binary: the one place that lists the languages.

mod rules;

use std::process::ExitCode;
use twinstep_command::Tool;

fn main() -> ExitCode {
    let tool = Tool::new("twinstep")
        .language(twinstep_verona::Verona)
        .language(twinstep_verona::Verona0331)
        .language(twinstep_lambda_ref::LambdaRef)
        .language(twinstep_arete::Arete)
        .language(twinstep_psamathe::Psamathe);
    rules::add_to(tool).main()
}
