//! Conditional marginal expected shortfall.
