//! The whole command line, for one language.

fn main() -> std::process::ExitCode {
    twinstep_command::Tool::new("cells").language(twinstep_tutorial::Cells).main()
}
