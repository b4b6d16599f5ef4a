//! The total of several layers with annual terms, from weighted simulated years.
//!
//! Each layer would add a dimension to a lattice. So a year's large claims are drawn from the largest
//! down, and its small ones as one gamma variable. Half of the years are given a rare largest claim
//! and a small weight, which makes the tail about as precise as the middle.

use evt_core::{law::Distribution, random::Stream};

use crate::{count::Mixing, intensity::Intensity, treaty::Treaty};

/// A claim's *rarity* is the number of claims a year that exceed it. None is drawn below this one,
/// and chances are known down to ten times as much.
const RAREST_CLAIM: f64 = 1e-7;
pub(crate) const RAREST: f64 = 1e-6;

/// At least this many claims a year are drawn one by one. The rest then hardly shape the total.
const FEWEST_DRAWN: f64 = 16.0;

/// Sizes are tabulated at this step in the logarithm of their rarity.
const STEP: f64 = 1.0 / 16.0;

pub(crate) struct Simulated {
    /// Each year's total and weight, from the largest total down.
    years: Vec<(f64, f64)>,
    mean: f64,
    /// What claims beyond the rarest add to the mean.
    beyond: f64,
}

impl Simulated {
    /// `share` gives the total that is meant, from the gross and the ceded one. Its `mean` is known.
    pub(crate) fn new(
        intensity: &Intensity,
        mixing: Mixing,
        treaties: &[Treaty],
        share: fn(f64, f64) -> f64,
        mean: f64,
        count: usize,
    ) -> Self {
        let retention = treaties.first().map_or(0.0, |lowest| lowest.layer().from());
        let cut = intensity.knot_above(FEWEST_DRAWN).min(retention);
        let drawn = intensity.above(cut);
        let [small, small_squares] = match cut > 0.0 {
            true => intensity
                .moments(cut)
                .map(|moment| (moment - drawn).max(0.0)),
            false => [0.0; 2],
        };
        let place = |rarity: f64| (rarity / RAREST_CLAIM).ln().max(0.0) / STEP;
        let nodes = 0..place(drawn) as usize + 2;
        let sizes = Vec::from_iter(
            nodes.map(|node| intensity.exceeded_by(RAREST_CLAIM * (STEP * node as f64).exp())),
        );
        let size = |rarity: f64| {
            let place = place(rarity);
            let node = place as usize;
            sizes[node] + place.fract() * (sizes[node + 1] - sizes[node])
        };

        let (mut stream, mut in_layers) = (Stream::new(0, 0), vec![0.0; treaties.len()]);
        let year = |year: usize| {
            let (mut arrival, weight) = first_arrival(year, count);
            let factor = mixing.draw(&mut stream);
            let spread = Mixing(small_squares / (factor * small * small));
            let mut gross = cut
                * factor
                * small
                * if spread.0.is_finite() {
                    spread.draw(&mut stream)
                } else {
                    1.0
                };
            in_layers.fill(0.0);
            while arrival < factor * drawn {
                let claim = size(arrival / factor);
                gross += claim;
                for (total, treaty) in in_layers.iter_mut().zip(treaties) {
                    *total += treaty.layer().payment(claim);
                }
                arrival += stream.exponential();
            }
            let paid = treaties
                .iter()
                .zip(&in_layers)
                .map(|(treaty, &total)| treaty.recovery(total));
            (share(gross, paid.sum()), weight)
        };
        let mut years: Vec<_> = (0..count).map(year).collect();
        let weights: f64 = years.iter().map(|year| year.1).sum();
        years.iter_mut().for_each(|year| year.1 /= weights);
        years.sort_unstable_by(|a, b| b.0.total_cmp(&a.0));

        let is_endless = treaties
            .last()
            .is_some_and(|top| top.width().min(top.limit).is_infinite());
        let beyond = match share(1.0, f64::from(is_endless)) > 0.0 {
            true => RAREST_CLAIM * sizes[0] + intensity.keeping([(sizes[0], f64::INFINITY)]).mean(),
            false => 0.0,
        };
        Self {
            years,
            mean,
            beyond,
        }
    }

    fn above(&self, value: f64) -> impl Iterator<Item = &(f64, f64)> {
        self.years.iter().take_while(move |year| year.0 > value)
    }
}

/// The first point of a Poisson process of rate 1, and its weight. Even years spread it evenly over
/// its own law, and odd ones over the scale of logarithms from the rarest claim up to 1.
fn first_arrival(year: usize, count: usize) -> (f64, f64) {
    let level = ((year / 2) as f64 + 0.5) / (count / 2) as f64;
    let arrival = if year.is_multiple_of(2) {
        -level.ln()
    } else {
        RAREST_CLAIM.powf(level)
    };
    let natural = (-arrival).exp();
    let forced = if arrival < 1.0 {
        -(arrival * RAREST_CLAIM.ln()).recip()
    } else {
        0.0
    };
    (arrival, natural / (natural + forced))
}

impl Distribution for Simulated {
    fn exceeded_with(&self, chance: f64) -> f64 {
        let mut left = chance;
        let reached = self.years.iter().find(|year| {
            left -= year.1;
            left < 0.0
        });
        if chance >= RAREST {
            reached.map_or(0.0, |year| year.0)
        } else {
            f64::NAN
        }
    }

    fn survival(&self, value: f64) -> f64 {
        self.above(value).fold(0.0, |chance, year| chance + year.1)
    }

    fn area(&self, from: f64, to: f64) -> f64 {
        if from >= to {
            return 0.0;
        }
        let beyond = if to.is_infinite() { self.beyond } else { 0.0 };
        self.above(from).fold(beyond, |area, (total, weight)| {
            area + weight * (total.min(to) - from)
        })
    }

    fn mean(&self) -> f64 {
        self.mean
    }

    fn precision(&self) -> f64 {
        1e-4
    }
}
