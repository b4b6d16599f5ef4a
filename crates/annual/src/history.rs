//! The past years: their claims, and how much each could have had.

use std::collections::BTreeMap;

use evt_core::{Claims, Error, Rate, Result, check, summary};

use crate::treaty::Treaty;

/// A listing is taken to cover the whole of its first or last year, unless the stretch without a
/// claim lasts this many mean waits. Chance gives that once in 150.
const EMPTY_WAITS: f64 = 5.0;

/// A longer record is a fault in the times.
const MOST_YEARS: f64 = 5_000.0;

/// The size of the business in each year: policies, or premium or sums insured in one year's money.
#[derive(Debug, Clone, PartialEq)]
pub struct Exposure {
    past: BTreeMap<i32, f64>,
    priced: (i32, f64),
}

impl Exposure {
    /// From years and their positive amounts. The last is the year being priced.
    pub fn new(rows: impl IntoIterator<Item = (i32, f64)>) -> Result<Self> {
        let (mut past, mut priced) = (BTreeMap::new(), None);
        for (year, amount) in rows {
            check::positive(&format!("the exposure of {year}"), amount)?;
            if past.insert(year, amount).is_some() {
                let cause = format!("the exposure lists {year} twice");
                return Err(Error::unsuitable(cause, "give each year one row"));
            }
            priced = Some((year, amount));
        }
        let none = || Error::too_few("years of exposure", 0, 1, "list each year and its amount");
        Ok(Self {
            past,
            priced: priced.ok_or_else(none)?,
        })
    }

    /// The claims that the year being priced will have, given the times of the past ones. Its error
    /// is that of a Poisson count.
    pub fn rate(&self, times: &[f64]) -> Result<Rate> {
        let claims = Claims::new(times)?;
        let years = Period::new(times)?.years(&claims, times, Some(self), |_| 1.0)?;
        let count = times.len() as f64;
        Rate::new(
            count / years.iter().map(PastYear::exposure).sum::<f64>(),
            count.sqrt().recip(),
        )
    }

    /// The middle of the year being priced, on the clock of these times of past claims.
    pub fn today(&self, times: &[f64]) -> Result<f64> {
        Ok(Period::new(times)?.middle_of(self.priced_year()))
    }

    /// The year of the last row.
    pub fn priced_year(&self) -> i32 {
        self.priced.0
    }

    /// A year's amount over that of the year being priced.
    fn relative(&self, year: i32) -> Option<f64> {
        Some(self.past.get(&year)? / self.priced.1)
    }
}

/// One year of the record.
#[derive(Debug, Clone, PartialEq)]
pub struct PastYear {
    pub(crate) year: i32,
    pub(crate) exposure: f64,
    /// The share of the losses above the lowest deductible that would have been seen.
    pub(crate) visible: f64,
    pub(crate) claims: Vec<f64>,
}

impl PastYear {
    /// The calendar year.
    pub fn year(&self) -> i32 {
        self.year
    }

    /// Its exposure over that of the year being priced. A part year counts as its share.
    pub fn exposure(&self) -> f64 {
        self.exposure
    }

    /// Its claims, in the money of the year being priced.
    pub fn claims(&self) -> &[f64] {
        &self.claims
    }

    /// Its count, at the exposure and the lowest deductible of the year being priced.
    pub fn restated_count(&self) -> f64 {
        self.claims.len() as f64 / self.weight()
    }

    /// The total of its claims, at the exposure of the year being priced.
    pub fn restated_total(&self) -> f64 {
        self.claims.iter().fold(0.0, |sum, claim| sum + claim) / self.exposure
    }

    /// What a treaty would have paid, had the year's total in the layer been at that exposure.
    pub fn burning_cost(&self, treaty: &Treaty) -> f64 {
        treaty.recovery(Treaty::new(treaty.layer()).payment(&self.claims) / self.exposure)
    }

    /// Its expected count over that of the year being priced.
    pub(crate) fn weight(&self) -> f64 {
        self.exposure * self.visible
    }
}

/// The time that a listing covers.
pub(crate) struct Period {
    start: f64,
    end: f64,
    /// What is added to a time. A claim that is known only by its year is put in the middle.
    pub(crate) offset: f64,
}

impl Period {
    pub(crate) fn new(times: &[f64]) -> Result<Self> {
        let (first, last) = summary::range(times);
        if last - first > MOST_YEARS || first.abs() > f64::from(i16::MAX) {
            let cause = format!("the times run from {first} to {last}, which are not years");
            return Err(Error::unsuitable(
                cause,
                "write the middle of 2020 as 2020.5",
            ));
        }
        let whole = Self {
            start: first.floor(),
            end: last.floor() + 1.0,
            offset: 0.5,
        };
        if times.iter().all(|time| time.fract() == 0.0) {
            return Ok(whole);
        }
        // Claims that are dated by the month wait a month, however many there are.
        let mut distinct = times.to_vec();
        distinct.sort_unstable_by(f64::total_cmp);
        distinct.dedup();
        let wait = (last - first) / (distinct.len() - 1).max(1) as f64;
        let edge = |claim: f64, boundary: f64| match boundary - claim {
            gap if gap.abs() > EMPTY_WAITS * wait && wait > 0.0 => claim + wait.copysign(gap),
            _ => boundary,
        };
        Ok(Self {
            start: edge(first, whole.start),
            end: edge(last, whole.end),
            offset: 0.0,
        })
    }

    pub(crate) fn middle_of(&self, year: i32) -> f64 {
        f64::from(year) + 0.5 - self.offset
    }

    pub(crate) fn next_year(&self) -> i32 {
        self.end.ceil() as i32
    }

    /// Each year from the first claim's to the last one's, but for those that have neither a claim
    /// nor a stated exposure.
    pub(crate) fn years(
        &self,
        claims: &Claims,
        times: &[f64],
        exposure: Option<&Exposure>,
        chance_of_reaching: impl Fn(f64) -> f64,
    ) -> Result<Vec<PastYear>> {
        let first = self.start.floor() as i32;
        let mut rows = vec![Vec::new(); (self.next_year() - first) as usize];
        for (row, time) in times.iter().enumerate() {
            rows[(time.floor() as i32 - first) as usize].push(row);
        }
        let losses = |&row: &usize| match claims.deductible_values() {
            Some(deductibles) => chance_of_reaching(deductibles[row]).recip(),
            None => 1.0,
        };
        let (mut years, mut visible) = (Vec::new(), 1.0);
        for (year, rows) in (first..).zip(rows) {
            let relative = match exposure.map_or(Some(1.0), |exposure| exposure.relative(year)) {
                Some(relative) => relative,
                None if rows.is_empty() => continue,
                None => {
                    let cause = format!("{year} has claims but no exposure");
                    return Err(Error::unsuitable(
                        cause,
                        "add that year, or leave out its claims",
                    ));
                }
            };
            // A year without claims is taken to have had the deductibles of the one before.
            if !rows.is_empty() {
                visible = rows.len() as f64 / rows.iter().map(losses).sum::<f64>();
            }
            let share = self.end.min(f64::from(year + 1)) - self.start.max(f64::from(year));
            let claims = rows.iter().map(|&row| claims.values()[row]).collect();
            years.push(PastYear {
                year,
                exposure: relative * share,
                visible,
                claims,
            });
        }
        Ok(years)
    }
}
