//! A fitted model, and its file.

mod contents;
mod envelope;
mod file;
#[cfg(test)]
mod tests;
mod version1;
mod version2;
mod version3;

pub use contents::Model;
pub(crate) use contents::{Fit, Fits, Subject};
