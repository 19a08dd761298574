//! Sides that are other processes.

mod child;
mod cmd;
mod exec;
mod protocol;
mod serve;

pub use child::kill_children;
pub use cmd::{CmdSide, Reading};
pub use exec::ExecSide;
pub use protocol::read_reply;
pub use serve::serve;

/// How a side that exceeds the timeout is said to have crashed.
pub const HANG: &str = "hang";
