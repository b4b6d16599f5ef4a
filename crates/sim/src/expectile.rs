//! The regression and time-series designs of Girard, Stupfler and Usseglio-Carleve.
