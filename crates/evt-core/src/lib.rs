//! Tail indices, extreme quantiles, expectiles and shortfalls of a heavy-tailed sample.
