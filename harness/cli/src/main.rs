//! The `twinstep` binary: the one place that lists the languages.

#[cfg(feature = "rules")]
mod rules;

use std::process::ExitCode;
use twinstep_command::Tool;

fn main() -> ExitCode {
    let tool = Tool::new("twinstep");
    #[cfg(feature = "verona")]
    let tool = tool.language(twinstep_verona::Verona).language(twinstep_verona::Verona0331);
    #[cfg(feature = "lambda-ref")]
    let tool = tool.language(twinstep_lambda_ref::LambdaRef);
    #[cfg(feature = "arete")]
    let tool = tool.language(twinstep_arete::Arete);
    #[cfg(feature = "rules")]
    let tool = rules::add_to(tool);
    #[cfg(feature = "psamathe")]
    let tool = tool.language(twinstep_psamathe::Psamathe);
    tool.main()
}
