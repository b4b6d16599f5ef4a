//! Dimension reduction for the conditional tail index.
