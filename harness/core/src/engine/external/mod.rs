//! Sides that are other processes.

mod cmd;
mod exec;
mod protocol;
mod reading;
mod serve;

pub use crate::outside::child::kill_children;
pub use cmd::CmdSide;
pub use exec::ExecSide;
pub(crate) use exec::{CLOSED, MALFORMED};
pub use protocol::read_reply;
pub(crate) use reading::SOME_ERROR;
pub use reading::{Pattern, Reading};
pub use serve::serve;
