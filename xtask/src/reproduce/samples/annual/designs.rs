//! Listings of claims whose true year is known, and what two methods make of them.

use annual::{
    Annual, Claims, Count, Distribution, Estimate, Exposure, Inflation, Law, Layer, Level, Losses,
    Measure, Part, Result, Tail, Treaty,
};
use evt_core::{law::Tabulated, random::Stream, summary::normal_quantile};

const CAPITAL_LEVEL: f64 = 0.995;
const PRICED_YEAR: i32 = 2026;

/// The treaty's layer is reached and exhausted so many times a year.
const LAYER_RATES: [f64; 2] = [0.5, 0.02];

#[derive(Clone, Copy)]
pub(super) struct Design {
    pub(super) name: &'static str,
    /// The size that is exceeded with a chance, in the money of the year being priced.
    size: fn(f64) -> f64,
    claims: f64,
    years: i32,
    /// The standard deviation of the factor that a year's claims share.
    clustering: f64,
    inflation: f64,
    is_inflation_known: bool,
    growth: f64,
    /// The chances, in the last year, of exceeding a limit and a reporting threshold that are fixed
    /// in the money of the day. Half of the claims have the limit.
    limit: Option<f64>,
    threshold: Option<f64>,
}

const fn design(name: &'static str, size: fn(f64) -> f64, claims: f64, years: i32) -> Design {
    Design {
        name,
        size,
        claims,
        years,
        clustering: 0.0,
        inflation: 0.0,
        is_inflation_known: true,
        growth: 0.0,
        limit: None,
        threshold: None,
    }
}

fn lognormal(chance: f64, spread: f64) -> f64 {
    (-spread * normal_quantile(chance)).exp()
}

fn generalised_pareto(chance: f64, shape: f64) -> f64 {
    (chance.powf(-shape) - 1.0) / shape
}

#[rustfmt::skip]
pub(super) const TUNING: [Design; 6] = [
    design("Pareto 0.5; 5 a year for 20", |p| p.powf(-0.5), 5.0, 20),
    Design { inflation: 0.05, growth: 0.08, ..design("Lognormal 1.5; 100 for 10; inflation, growth", |p| lognormal(p, 1.5), 100.0, 10) },
    Design { clustering: 0.3, ..design("Exponential; 50 for 15; clustered", |p| -p.ln(), 50.0, 15) },
    Design { limit: Some(0.01), ..design("Burr 0.7; 200 for 12; limits", |p| (1.0 / p - 1.0).powf(0.7), 200.0, 12) },
    Design { inflation: 0.06, threshold: Some(0.5), ..design("Generalised Pareto 0.3; 60 for 15; inflation, threshold", |p| generalised_pareto(p, 0.3), 60.0, 15) },
    design("Weibull 0.7; 2,000 for 8", |p| (-p.ln()).powf(1.0 / 0.7), 2_000.0, 8),
];

#[rustfmt::skip]
pub(super) const SET_ASIDE: [Design; 6] = [
    Design { clustering: 0.5, ..design("Lognormal 1; 5 a year for 25; clustered", |p| lognormal(p, 1.0), 5.0, 25) },
    Design { growth: 0.05, ..design("Fréchet 0.9; 40 for 20; growth", |p| (-(-p).ln_1p()).powf(-0.9), 40.0, 20) },
    Design { inflation: 0.04, is_inflation_known: false, ..design("Weibull 1.5; 300 for 10; estimated inflation", |p| (-p.ln()).powf(1.0 / 1.5), 300.0, 10) },
    Design { clustering: 0.1, ..design("Burr 0.4; 5,000 for 8; clustered", |p| (p.powf(-0.5) - 1.0).powf(0.8), 5_000.0, 8) },
    Design { inflation: 0.03, limit: Some(0.03), ..design("Generalised Pareto 0.5; 25 for 12; inflation, limits", |p| generalised_pareto(p, 0.5), 25.0, 12) },
    Design { inflation: 0.05, threshold: Some(0.3), clustering: 0.2, growth: 0.03, ..design("Lognormal 2; 500 for 15; all but limits", |p| lognormal(p, 2.0), 500.0, 15) },
];

/// A design with what follows from it.
pub(super) struct Trial {
    design: Design,
    sizes: Tabulated,
    treaty: Treaty,
    /// The 1-in-200 year, and the premium.
    pub(super) truths: [f64; 2],
}

impl Trial {
    pub(super) fn new(design: Design) -> Result<Self> {
        let tabulated = |share: f64| {
            Tabulated::new(Tabulated::levels().map(|level| (design.size)(share * level.tail())))
        };
        let sizes = tabulated(1.0)?;
        // The lowest threshold is that of the last claim, half a year before the money's date.
        let lowest = |chance| sizes.exceeded_with(chance) * (1.0 + design.inflation).sqrt();
        let seen = design
            .threshold
            .map_or(1.0, |chance| sizes.survival(lowest(chance)));
        let [from, to] = LAYER_RATES.map(|rate| sizes.exceeded_with(rate / design.claims));
        let treaty = Treaty::new(Layer::new(from, to)?).reinstatements(1, 1.0)?;
        let truths = answers(
            &Losses::new(design.count(seen)?, &tabulated(seen)?),
            &treaty,
        )?;
        Ok(Self {
            design,
            sizes,
            treaty,
            truths,
        })
    }

    /// The default's estimates from one listing, and the textbook's. The textbook is given the same
    /// treatment of inflation, exposure, limits and thresholds.
    pub(super) fn run(&self, stream: &mut Stream) -> Result<[Vec<Option<Estimate>>; 2]> {
        let design = &self.design;
        let (claims, times) = self.listing(stream)?;
        let years = PRICED_YEAR - design.years..=PRICED_YEAR;
        let inflation = match design.is_inflation_known {
            true => Inflation::Stated(design.inflation),
            false => Inflation::Estimated,
        };
        let exposure = Exposure::new(years.map(|year| (year, design.exposure(year))))?;
        let settings = Annual::new().inflation(inflation).exposure(exposure);
        let default = settings.fit(&claims, &times).and_then(|model| {
            let capital = model
                .total(Part::Gross)?
                .estimate(Measure::Quantile, Level::new(CAPITAL_LEVEL)?);
            Ok(vec![capital.ok(), model.premium(&self.treaty).ok()])
        });
        let textbook = settings
            .tail(Tail::gpd())
            .fit(&claims, &times)
            .and_then(|model| {
                let years = model.years().iter();
                let losses: f64 = years
                    .clone()
                    .map(|year| year.restated_count() * year.exposure())
                    .sum();
                let count =
                    Count::poisson(losses / years.map(|year| year.exposure()).sum::<f64>())?;
                let found = answers(&Losses::new(count, model.tail().law()), &self.treaty)?;
                Ok(found.map(|value| Estimate::new(value).ok()).to_vec())
            });
        Ok([default, textbook].map(Result::unwrap_or_default))
    }

    fn listing(&self, stream: &mut Stream) -> Result<(Claims, Vec<f64>)> {
        let design = &self.design;
        let amount = |chance: f64| self.sizes.exceeded_with(chance);
        let threshold = design.threshold.map_or(f64::NEG_INFINITY, amount);
        let [mut paid, mut limits, mut times] = [const { Vec::new() }; 3];
        for year in PRICED_YEAR - design.years..PRICED_YEAR {
            for _ in 0..design.count(design.exposure(year))?.draw(stream) {
                let time = f64::from(year) + stream.uniform();
                let prices = (1.0 + design.inflation).powf(time - f64::from(PRICED_YEAR) - 0.5);
                let loss = prices * amount(stream.uniform());
                let limit = design
                    .limit
                    .filter(|_| stream.sign() > 0.0)
                    .map_or(f64::INFINITY, amount);
                if loss >= threshold {
                    paid.push(loss.min(limit));
                    limits.push(limit);
                    times.push(time);
                }
            }
        }
        let claims = Claims::new(&paid)?.limits(&limits)?;
        Ok((claims.deductibles(&vec![threshold; paid.len()])?, times))
    }
}

impl Design {
    fn exposure(&self, year: i32) -> f64 {
        (1.0 + self.growth).powi(year - PRICED_YEAR)
    }

    /// Of a share of the claims of the year being priced.
    fn count(&self, share: f64) -> Result<Count> {
        let mean = share * self.claims;
        Count::negative_binomial(mean, mean + (self.clustering * mean).powi(2))
    }
}

fn answers(losses: &Losses, treaty: &Treaty) -> Result<[f64; 2]> {
    let capital = losses
        .total(Part::Gross)?
        .exceeded_with(1.0 - CAPITAL_LEVEL);
    Ok([capital, losses.premium(treaty)])
}
