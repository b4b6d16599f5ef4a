//! The studies of `tidr`: Sections 4 and 5 of Gardes and Podgorny, and our default beside them.

mod bases;
mod cases;
mod coverage;
mod default;
mod dimension;
mod ozone;
mod shift;

pub(super) use self::coverage::run as calibration;
use super::Study;

pub(super) const STUDIES: &[Study] = &[
    Study {
        name: "tidr-bases",
        title: "Tail-index dimension reduction, Figures 1–3: the error with six bases",
        needs: &[],
        run: bases::run,
    },
    Study {
        name: "tidr-dimension",
        title: "Tail-index dimension reduction, Tables 1 and 2: the choice of dimension",
        needs: &[],
        run: dimension::run,
    },
    Study {
        name: "tidr-default",
        title: "Tail-index dimension reduction: the default against the published errors",
        needs: &[],
        run: default::run,
    },
    Study {
        name: "tidr-shift",
        title: "Tail-index dimension reduction: telling a shift in location from a heavier tail",
        needs: &[],
        run: shift::run,
    },
    Study {
        name: "tidr-ozone",
        title: "Tail-index dimension reduction, Figures 4–6: extreme ozone in Chicago",
        needs: &[ozone::CHICAGO],
        run: ozone::run,
    },
];
