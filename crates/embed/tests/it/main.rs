//! Messages, as Python and R show them.

#![allow(clippy::unwrap_used, reason = "test helpers fail by panicking")]

mod sources;
mod users_text;
