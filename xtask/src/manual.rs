//! The manual's pages as documentation, so that `cargo test` compiles and runs their Rust examples.
#![cfg_attr(doctest, doc = include_str!("../../docs/annual.md"))]
#![cfg_attr(doctest, doc = include_str!("../../docs/cmes.md"))]
#![cfg_attr(doctest, doc = include_str!("../../docs/expectile.md"))]
#![cfg_attr(doctest, doc = include_str!("../../docs/fepls.md"))]
#![cfg_attr(doctest, doc = include_str!("../../docs/series.md"))]
#![cfg_attr(doctest, doc = include_str!("../../docs/tail.md"))]
#![cfg_attr(doctest, doc = include_str!("../../docs/tidr.md"))]
