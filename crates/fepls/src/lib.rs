//! Functional extreme partial least squares.
