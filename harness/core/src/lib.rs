//! Lockstep differential testing of language semantics.
