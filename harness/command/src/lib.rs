//! The Twinstep command line, for any set of languages.
