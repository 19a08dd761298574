//! Tells failures apart by what their programs need, where the symptom alone does not.

mod evidence;
mod needs;

pub(crate) use evidence::{Core, Evidence};
pub(crate) use needs::{Need, Needs, Noting};
