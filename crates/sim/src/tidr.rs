//! The four tail-index models of Gardes and Podgorny.
