//! Puts the questions to a model's law: the one way to levels, layers, exceedances, yearly measures
//! and draws.

use std::sync::Arc;

use evt_core::{
    Error, Estimate, Level, Rate,
    law::{Law, Year, contrast},
    random::Stream,
};
use evt_report::{count, number};
use rayon::prelude::*;

use super::layers;
use crate::{
    control::Control,
    error::{Result, require},
    message::{flag, flag_with, say, value},
    results::{Answer, Cells, Quantity, Row, Sheet},
    spec::Ask,
};

/// Draws are held in memory, at up to 24 bytes each.
const MOST_DRAWS: usize = 100_000_000;

/// The laws of a fitted method. A *point* is a coded row of its covariates, or empty without any.
pub(crate) trait Laws: Send + Sync + 'static {
    /// That of one row.
    fn law(&self, point: &[f64]) -> evt_core::Result<Box<dyn Law + '_>>;

    /// A year of such rows, given their `law` and the rate of all the table's.
    fn year<'a>(
        &'a self,
        point: &[f64],
        law: &'a dyn Law,
        rate: Rate,
    ) -> evt_core::Result<Year<'a>>;

    /// The rows in a year, by the dates or the exposure.
    fn rate(&self) -> Option<Rate>;

    /// Whether points have rates of their own.
    fn has_classes(&self) -> bool {
        false
    }

    /// Whether it can give a quantity that was not asked for by name.
    fn offers(&self, _quantity: Quantity) -> bool {
        true
    }

    /// The ratio of two points' chances of exceeding a value, if it knows their joint errors.
    fn ratio(
        &self,
        _point: &[f64],
        _other: &[f64],
        _value: f64,
    ) -> Option<evt_core::Result<Estimate>> {
        None
    }

    /// The same for the difference of their return levels.
    fn change(
        &self,
        _point: &[f64],
        _other: &[f64],
        _years: f64,
    ) -> Option<evt_core::Result<Estimate>> {
        None
    }
}

/// Estimates any quantity at any point.
#[derive(Clone)]
pub(crate) struct Oracle {
    laws: Arc<dyn Laws>,
    pub(crate) rate: Option<Rate>,
    confidence: Level,
    /// What a value of the user's is multiplied by, to be one of the fit's.
    sign: f64,
    /// The point that the others are compared with.
    against: Vec<f64>,
    /// What was asked. The user's own questions come before the measures that are always given.
    pub(crate) quantities: Vec<Quantity>,
}

impl Oracle {
    pub(crate) fn new(laws: Arc<dyn Laws>, ask: &Ask) -> Result<Self> {
        let rate = ask.per_year.map(Rate::known).transpose()?.or(laws.rate());
        let beside = |quantity| Some(quantity).filter(|&one| rate.is_some() && laws.offers(one));
        let mut quantities =
            Vec::from_iter(ask.return_periods.iter().map(|&t| Quantity::ReturnLevel(t)));
        for &layer in &ask.layers {
            quantities.push(Quantity::Layer(layer));
            quantities.extend(beside(Quantity::YearlyLayer(layer)));
        }
        for &value in &ask.exceeds {
            quantities.push(Quantity::Exceedance(value));
            quantities.extend(beside(Quantity::ReturnPeriod(value)));
        }
        let is_yearly = quantities.iter().any(|quantity| quantity.is_yearly());
        quantities.extend(
            ask.targets()
                .into_iter()
                .map(|(m, level)| Quantity::Risk(m, level)),
        );
        quantities.extend((is_yearly && laws.has_classes()).then_some(Quantity::RowsPerYear));
        Ok(Self {
            laws,
            rate,
            confidence: ask.confidence,
            sign: 1.0,
            against: Vec::new(),
            quantities,
        })
    }

    /// Checks the questions, and records all that the answer holds beside the estimates: what a
    /// year is, the table of layers, and the draws.
    pub(crate) fn consulted(
        laws: Arc<dyn Laws>,
        answer: &mut Answer,
        control: &Control,
    ) -> Result<Self> {
        let mut oracle = Self::new(laws, &answer.ask)?;
        oracle.quantities.retain(|&quantity| answer.wants(quantity));
        oracle.sign = answer.findings.transform.sign();
        if let Some(against) = &answer.against {
            let ratios = answer
                .ask
                .exceeds
                .iter()
                .map(|&value| Quantity::Ratio(value));
            let changes = answer
                .ask
                .return_periods
                .iter()
                .map(|&years| Quantity::Change(years));
            oracle.quantities.splice(..0, ratios.chain(changes));
            oracle.against.clone_from(against);
        }
        require(
            answer.ask.return_periods.is_empty() || oracle.rate.is_some(),
            say![
                flag("return-period"), " needs a time scale";
                "give the rows in a year with ", flag("per-year"), ", name the dates with ",
                flag("date"), ", or use tail with ", flag("maxima"), " if each row is a year's largest",
            ],
        )?;
        if answer.findings.points.is_none() {
            oracle.check_periods(&answer.ask)?;
        }
        if let Some(rate) = oracle.rate.filter(|_| oracle.is_yearly()) {
            oracle.describe_year(rate, answer);
        }
        let table = layers::table(&oracle, answer);
        answer.findings.tables.splice(..0, table);
        if let Some(draws) = answer.draws_asked {
            answer.draws = Some(oracle.draw(draws, answer, control)?);
            answer.findings.detail("draws", draws);
            let fact = format!(
                "{} from the fitted law of each point or period",
                count(draws)
            );
            answer.findings.fact("Draws", fact);
        }
        Ok(oracle)
    }

    pub(crate) fn is_yearly(&self) -> bool {
        self.quantities.iter().any(|quantity| quantity.is_yearly())
    }

    /// A row for each quantity that was asked for, at the point of this number.
    pub(crate) fn rows(&self, number: Option<usize>, point: &[f64], rows: &mut Vec<Row>) {
        self.each(point, &self.quantities, |quantity, found| {
            rows.push(Row::new(number, quantity, found));
        });
    }

    pub(crate) fn estimates(
        &self,
        point: &[f64],
        quantities: &[Quantity],
    ) -> Vec<evt_core::Result<Estimate>> {
        let mut estimates = Vec::new();
        self.each(point, quantities, |_, found| estimates.push(found));
        estimates
    }

    pub(crate) fn estimate(&self, point: &[f64], quantity: Quantity) -> evt_core::Result<Estimate> {
        self.estimates(point, &[quantity]).swap_remove(0)
    }

    /// Something of the year of a point.
    pub(crate) fn with_year<T>(
        &self,
        point: &[f64],
        of_year: impl FnOnce(&Year) -> T,
    ) -> evt_core::Result<T> {
        let law = self.laws.law(point)?;
        Ok(of_year(&self.year(point, &*law)?))
    }

    fn year<'a>(&'a self, point: &[f64], law: &'a dyn Law) -> evt_core::Result<Year<'a>> {
        let undated = || Error::unsuitable("the rows have no dates", "give their number in a year");
        self.laws.year(point, law, self.rate.ok_or_else(undated)?)
    }

    /// The quantities of one point share its law and its year.
    fn each(
        &self,
        point: &[f64],
        quantities: &[Quantity],
        mut take: impl FnMut(Quantity, evt_core::Result<Estimate>),
    ) {
        let law = match self.laws.law(point) {
            Ok(law) => law,
            Err(error) => {
                return quantities
                    .iter()
                    .for_each(|&one| take(one, Err(error.clone())));
            }
        };
        let year = std::cell::LazyCell::new(|| self.year(point, &*law));
        for &quantity in quantities {
            let year = || year.as_ref().map_err(Error::clone);
            let found = match quantity {
                Quantity::Ratio(value) => {
                    (self.laws.ratio(point, &self.against, self.sign * value)).unwrap_or_else(
                        || self.contrast(point, Quantity::Exceedance(value), contrast::ratio),
                    )
                }
                Quantity::Change(years) => (self.laws.change(point, &self.against, years))
                    .unwrap_or_else(|| {
                        self.contrast(point, Quantity::ReturnLevel(years), contrast::difference)
                    }),
                _ => quantity
                    .signed(self.sign)
                    .estimate(&*law, year, self.confidence),
            };
            take(quantity, found);
        }
    }

    fn contrast(
        &self,
        point: &[f64],
        quantity: Quantity,
        combine: fn(&Estimate, &Estimate) -> evt_core::Result<Estimate>,
    ) -> evt_core::Result<Estimate> {
        combine(
            &self.estimate(point, quantity)?,
            &self.estimate(&self.against, quantity)?,
        )
    }

    fn check_periods(&self, ask: &Ask) -> Result<()> {
        for &years in &ask.return_periods {
            let shortest = self.with_year(&[], |year| year.events().per_year().recip())?;
            require(
                years > shortest,
                say![
                    flag_with("return-period", years), " is too short";
                    "it must be above ", value(number(shortest)), " years, the mean time between events",
                ],
            )?;
        }
        Ok(())
    }

    fn describe_year(&self, rate: Rate, answer: &mut Answer) {
        answer.per_year = Some(rate.per_year());
        if !self.laws.offers(Quantity::RowsPerYear) {
            return;
        }
        answer.findings.detail("per_year", rate.per_year());
        let rows = value(number(rate.per_year()));
        let mut fact = match (
            answer.ask.per_year,
            answer.findings.record.details.get("priced_year"),
        ) {
            (Some(_), _) => say![rows, " rows, as stated"],
            (None, Some(year)) => say![rows, " rows, at the exposure of ", value(year)],
            (None, None) => say![rows, " rows, by the dates"; flag("per-year"), " overrides that"],
        };
        if self.laws.has_classes() {
            fact = say![fact; "a point's year holds only the rows that share its categories"];
        }
        answer.findings.fact("A year", fact);
    }

    /// A point that has no law has empty cells, and its estimates say why.
    fn draw(&self, draws: usize, answer: &Answer, control: &Control) -> Result<Sheet> {
        let points = answer.findings.points.as_deref();
        let places = points.map_or(1, |points| points.count());
        require(
            places.saturating_mul(draws) <= MOST_DRAWS,
            say![
                flag("draws"),
                " times the number of points must be at most ",
                value(count(MOST_DRAWS))
            ],
        )?;
        let mut values = vec![f64::NAN; places * draws];
        let fill = |(place, values): (usize, &mut [f64])| {
            let point = Vec::from_iter(points.iter().flat_map(|points| points.coded(place)));
            if let Ok(law) = self.laws.law(&point) {
                let mut stream = Stream::new(control.seed(), place as u64);
                values.fill_with(|| self.sign * law.draw(&mut stream));
            }
            control.check()
        };
        values
            .par_chunks_mut(draws)
            .enumerate()
            .try_for_each(fill)?;
        let numbers = |of_row: &dyn Fn(usize) -> usize| {
            Cells::Numbers((0..places * draws).map(|row| of_row(row) as f64).collect())
        };
        let sheet = match points {
            Some(points) => {
                Sheet::default().with("point", numbers(&|row| points.number(row / draws)))
            }
            None => Sheet::default(),
        };
        Ok(sheet
            .with("draw", numbers(&|row| row % draws))
            .with("value", Cells::Numbers(values)))
    }
}
