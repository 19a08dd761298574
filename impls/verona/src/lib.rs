//! Verona's region semantics for Twinstep.
