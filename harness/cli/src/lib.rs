//! Differential testing harness for language semantics.
