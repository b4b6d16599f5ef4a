//! Girard and Pakzad's functional inverse model.
