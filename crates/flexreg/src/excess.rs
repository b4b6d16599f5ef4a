//! How the tail of the residuals depends on the covariates.

use evt_core::Result;

use crate::curve::logit;
use crate::learn::Sheet;
use crate::response::Outcome;
use crate::rows::{MOST_ROWS, Rows};
use crate::stage::{
    Course, ProductLimit, chance,
    tilt::{Spell, Tilt},
};
use crate::surface::{Layout, Predictor};

/// The tail is this share of the residuals, and is left alone unless they are this many.
const TAIL_SHARE: f64 = 0.15;
const FEWEST_EXCEEDANCES: usize = 40;

/// A step in the tail leaves this share on each side. A few large values make a false one too easily.
const LEAST_SIDE: f64 = 0.08;

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Excess {
    /// The share of all residuals above the threshold.
    pub(crate) share: f64,
    /// The log odds of a row's being above it.
    pub(crate) rate: Predictor,
    pub(crate) tilt: Tilt,
}

/// The rows once they have been moved to one location and scale.
pub(crate) struct Residuals<'a> {
    pub(crate) table: Rows<'a>,
    pub(crate) layout: &'a Layout,
    /// The row of each outcome.
    pub(crate) rows: &'a [usize],
    pub(crate) outcomes: &'a [Outcome],
    /// Whether the lower tail is there in full, and on the same scale as the upper one.
    pub(crate) is_two_sided: bool,
}

impl Residuals<'_> {
    /// `None` if there are too few rows to tell.
    pub(crate) fn fit(&self, course: &mut Course) -> Result<Option<Excess>> {
        let outcomes = self.outcomes;
        let law = ProductLimit::new(outcomes.iter().copied());
        let share = TAIL_SHARE.min(MOST_ROWS as f64 / outcomes.len() as f64);
        let Some(threshold) = law.value_at(-share.ln()) else {
            return Ok(None);
        };
        let start = law.depth(threshold);
        let beyond = self.places(|row| row.value > threshold);
        // Only a row that could have been seen on either side of the threshold tells its rate.
        let telling = self.places(|row| law.depth(row.entry) < start && threshold < row.limit);
        if beyond.len().min(telling.len()) < FEWEST_EXCEEDANCES {
            return Ok(None);
        }

        let spells = |places: &[usize]| -> Vec<Spell> {
            let spell = |&place: &usize| {
                let (row, depth) = (outcomes[place], law.depth(outcomes[place].value));
                let mirrored = (share / -(-depth).exp_m1()).ln();
                Spell {
                    from: law.depth(row.entry) - start,
                    to: if row.value > threshold {
                        depth - start
                    } else {
                        mirrored
                    },
                    ended: !row.is_censored(),
                }
            };
            places.iter().map(spell).collect()
        };
        let (sheet, upper) = (self.sheet(&beyond), spells(&beyond));
        // The lower tail of symmetric residuals tells as much of their weight as the upper one. It
        // is used unless the upper one then shows something more.
        let mut of_both = None;
        if self.is_two_sided
            && law.is_symmetric()
            && let Some(low) = law.value_at(-(-share).ln_1p())
        {
            let both = self.places(|row| row.value > threshold || row.value < low);
            let tilt = Tilt::fit(course, &self.sheet(&both), &spells(&both))?;
            of_both = tilt.explains(course, &sheet, &upper)?.then_some(tilt);
        }
        let tilt = of_both.map_or_else(|| Tilt::fit(course, &sheet, &upper), Ok)?;

        let share = (-start).exp();
        let events = telling.iter().map(|&place| {
            let given_entry = (law.depth(outcomes[place].entry) - start).exp();
            (
                outcomes[place].value > threshold,
                logit(given_entry) - logit(share),
            )
        });
        let rate = chance::fit(course, &self.sheet(&telling), &events.collect::<Vec<_>>())?;
        Ok(Some(Excess { share, rate, tilt }))
    }

    fn places(&self, wanted: impl Fn(Outcome) -> bool) -> Vec<usize> {
        let all = 0..self.outcomes.len();
        self.table
            .sample(all.filter(|&place| wanted(self.outcomes[place])))
    }

    fn sheet(&self, places: &[usize]) -> Sheet {
        let rows: Vec<usize> = places.iter().map(|&place| self.rows[place]).collect();
        self.table
            .sheet(self.layout, &rows)
            .with_least_side(LEAST_SIDE)
    }
}
