//! Terminal, JSON, JUnit and HTML reports for Twinstep.
