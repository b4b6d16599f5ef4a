//! The command as its users run it.

#![allow(
    clippy::unwrap_used,
    clippy::panic,
    reason = "test helpers fail by panicking"
)]

mod annual;
mod bad_input;
mod cases;
mod categories;
mod checks;
mod coherence;
mod commands;
mod files;
mod groups;
mod interface;
mod market;
mod maxima;
mod new_rows;
mod portfolio;
mod risk;
mod saved;
mod series;
mod snapshots;
mod support;
mod tails;
mod years;
