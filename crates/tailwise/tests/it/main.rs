//! The command as its users run it.

#![allow(
    clippy::unwrap_used,
    clippy::panic,
    reason = "test helpers fail by panicking"
)]

mod bad_input;
mod commands;
mod files;
mod interface;
mod saved;
mod series;
mod support;
