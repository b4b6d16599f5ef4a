//! Heavy-tailed laws, processes and study designs, each with its exact truth.

pub mod cmes;
pub mod expectile;
pub mod fepls;
pub mod tidr;
