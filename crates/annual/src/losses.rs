//! A year of claims at known parameters.

use evt_core::{Error, Result, law::Distribution, roots};

use crate::{
    count::{Count, Mixing},
    fourier,
    intensity::Intensity,
    joint::Joint,
    lattice::Lattice,
    simulated::Simulated,
    sum::Sum,
    total::Total,
    treaty::{Part, Programme, Treaty},
};

/// The lattice across a layer leaves out years as rare as this.
const LEFT_OUT: f64 = 1e-6;

/// The points of a lattice: for one total, and along and across a joint law.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Resolution {
    single: usize,
    joint: (usize, usize),
    /// The years of a simulation, and the most claims in each that it will draw.
    years: usize,
    most_reaching: f64,
}

impl Resolution {
    /// For an estimate, which is then within 0.1%.
    pub(crate) const FINE: Self = Self {
        single: fourier::LONGEST,
        joint: (2_048, 1_024),
        years: 400_000,
        most_reaching: 200.0,
    };
    /// For each of the hundreds of laws behind an interval.
    pub(crate) const COARSE: Self = Self {
        single: 512,
        joint: (256, 64),
        years: 2_000,
        most_reaching: f64::INFINITY,
    };
}

/// A year of independent claims, whose count and sizes have known laws.
///
/// The time that an answer takes does not depend on the number of claims.
#[derive(Debug, Clone)]
pub struct Losses {
    pub(crate) intensity: Intensity,
    pub(crate) mixing: Mixing,
    pub(crate) resolution: Resolution,
}

impl Losses {
    /// A size below zero counts as zero.
    pub fn new(count: Count, sizes: &dyn Distribution) -> Self {
        Self {
            intensity: Intensity::new(sizes, count.mean, 0.0, f64::INFINITY),
            mixing: count.mixing,
            resolution: Resolution::FINE,
        }
    }

    /// The law of a total.
    ///
    /// # Errors
    /// If it must be [simulated](Part::is_simulated), and over 200 claims a year reach the layers.
    /// Its [`mean`](Self::mean) is known even then.
    pub fn total(&self, part: Part) -> Result<Total> {
        let (Part::Ceded(programme) | Part::Net(programme)) = part else {
            return Ok(Total::new(self.sum([(0.0, f64::INFINITY)], f64::INFINITY)));
        };
        if part.is_simulated() {
            return self.simulated(part, programme.treaties()).map(Total::new);
        }
        Ok(Total::new(match (part, programme.treaties()) {
            (Part::Ceded(_), [treaty]) => self.ceded(treaty),
            (Part::Ceded(_), treaties) => self.sum(
                programme.covered(),
                treaties.iter().map(Treaty::width).sum(),
            ),
            (_, [treaty]) if treaty.has_annual_terms() => self.net(treaty, programme),
            _ => self.sum(programme.uncovered(), f64::INFINITY),
        }))
    }

    /// The mean of a total; infinite if it has none.
    pub fn mean(&self, part: Part) -> f64 {
        match part {
            Part::Gross => self.intensity.mean(),
            Part::Ceded(programme) => programme
                .treaties()
                .iter()
                .map(|one| self.ceded(one).mean())
                .sum(),
            Part::Net(programme) => {
                let unpaid = programme
                    .treaties()
                    .iter()
                    .map(|one| unpaid(&self.in_layer(one), one));
                self.intensity.keeping(programme.uncovered()).mean() + unpaid.sum::<f64>()
            }
        }
    }

    /// The first premium at which a treaty breaks even, given what its reinstatements bring in
    /// (Sundt, 1991). Without any, it is the mean payment.
    pub fn premium(&self, treaty: &Treaty) -> f64 {
        let (paid, width) = (self.ceded(treaty), treaty.width());
        let renewals =
            |(count, rate): (usize, f64)| rate * paid.area(0.0, count as f64 * width) / width;
        paid.mean() / (1.0 + treaty.reinstatements.map_or(0.0, renewals))
    }

    /// The amount that the year's largest claim exceeds with this chance.
    pub fn largest_exceeded_with(&self, chance: f64) -> f64 {
        let is_below = |amount| self.mixing.chance_of_any(self.intensity.above(amount)) > chance;
        if is_below(0.0) {
            roots::bisect(0.0, f64::INFINITY, is_below)
        } else {
            0.0
        }
    }

    fn sum(&self, ranges: impl IntoIterator<Item = (f64, f64)>, unit: f64) -> Sum {
        Sum::new(
            self.intensity.keeping(ranges),
            self.mixing,
            self.resolution.single,
            unit,
        )
    }

    fn simulated(&self, part: Part, treaties: &[Treaty]) -> Result<Simulated> {
        let reaching = self.intensity.above(treaties[0].layer().from());
        if reaching > self.resolution.most_reaching {
            return Err(Error::unsuitable(
                format!(
                    "{reaching:.0} claims a year reach these layers, too many to simulate their annual terms together"
                ),
                "take the lowest layer by itself",
            ));
        }
        let share: fn(f64, f64) -> f64 = match part {
            Part::Ceded(_) => |_, ceded| ceded,
            _ => |gross, ceded| gross - ceded,
        };
        Ok(Simulated::new(
            &self.intensity,
            self.mixing,
            treaties,
            share,
            self.mean(part),
            self.resolution.years,
        ))
    }

    fn in_layer(&self, treaty: &Treaty) -> Sum {
        self.sum(
            [(treaty.layer().from(), treaty.layer().to())],
            treaty.width(),
        )
    }

    fn ceded(&self, treaty: &Treaty) -> Sum {
        self.in_layer(treaty)
            .sliced(treaty.deductible, treaty.deductible + treaty.limit)
    }

    fn net(&self, treaty: &Treaty, alone: &Programme) -> Sum {
        let (from, to) = (treaty.layer().from(), treaty.layer().to());
        // One claim can use up no more than the annual terms, so the layer may be taken to end there.
        let end = to.min(from + treaty.deductible + treaty.limit);
        // If it still has no end, all that counts is how much of the deductible a claim fills.
        let width = if end.is_finite() {
            end - from
        } else {
            treaty.deductible
        };
        let inside = self.intensity.keeping([(from, from + width)]);
        if inside.claims() == 0.0 {
            return self.sum(alone.uncovered(), f64::INFINITY);
        }
        let (along, across) = self.resolution.joint;
        let in_layer = self.sum([(from, from + width)], width);
        let across = Lattice::new(in_layer.range(LEFT_OUT), across, width, 0.0);
        let outside = self.intensity.keeping([(0.0, from), (end, f64::INFINITY)]);
        let joint = Joint {
            treaty: *treaty,
            inside,
            width,
            across,
        };
        // The net total piles up where one claim has filled the retention and the deductible.
        Sum::new(outside, self.mixing, along, from + treaty.deductible)
            .joined(joint, unpaid(&in_layer, treaty))
    }
}

/// The mean of what a treaty does not pay of the total in its layer.
fn unpaid(total: &Sum, treaty: &Treaty) -> f64 {
    let exhausted = treaty.deductible + treaty.limit;
    total.area(0.0, treaty.deductible) + total.area(exhausted, f64::INFINITY)
}
