//! The simply typed lambda calculus with references for Twinstep.
