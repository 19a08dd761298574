//! Project Verona's region semantics for Twinstep, in its revisions of 2025-04-08 and 2025-03-31.

mod fast;
mod faults;
mod observe;
mod syntax;
