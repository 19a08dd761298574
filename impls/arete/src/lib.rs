//! Arete's fractional permissions for Twinstep.
