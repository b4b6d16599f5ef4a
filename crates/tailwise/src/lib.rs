//! Conditional extreme risk from the command line.
