//! Extreme conditional expectiles in regression and time-series models.
