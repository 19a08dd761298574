//! An engine for files of inference rules, for Twinstep.
