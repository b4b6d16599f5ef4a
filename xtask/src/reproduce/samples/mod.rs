//! One sample of any tail: coverage and error beside the textbook fits.

mod annual;
mod any_tail;
mod claims;
mod climates;
mod designs;
mod real;
mod score;
mod years;

use super::Study;

pub(super) const STUDIES: &[Study] = &[
    Study {
        name: "any-tail",
        title: "The default on bounded, light, heavy and clustered tails, beside the textbook fit",
        needs: &[],
        run: any_tail::run,
    },
    Study {
        name: "real-claims",
        title: "Whether subsamples of real claims cover the whole file's quantile",
        needs: &real::FILES,
        run: real::run,
    },
    Study {
        name: "capped-claims",
        title: "Quantiles, layers, exceedances and return levels from claims with limits",
        needs: &[],
        run: claims::run,
    },
    Study {
        name: "return-levels",
        title: "Return levels from clustered series and from yearly maxima",
        needs: &[],
        run: years::run,
    },
    Study {
        name: "changing-maxima",
        title: "Return levels and ratios of chances from yearly maxima that change",
        needs: &[],
        run: climates::run,
    },
    Study {
        name: "regional-maxima",
        title: "Short records of real rain and floods, alone and pooled",
        needs: &climates::regions::FILES,
        run: climates::regions::run,
    },
    Study {
        name: "textbook-maxima",
        title: "Maximum likelihood on real sea levels and temperatures, beside evd and ismev",
        needs: &climates::textbook::FILES,
        run: climates::textbook::run,
    },
    Study {
        name: "annual",
        title: "The 1-in-200 year and the premium of a treaty, beside the textbook's",
        needs: &[],
        run: annual::run,
    },
];
