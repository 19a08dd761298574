//! Psamathe's asset flows for Twinstep.
