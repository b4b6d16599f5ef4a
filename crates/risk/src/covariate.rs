//! What one covariate is, and how a category or a date becomes the numbers of a regression.
//!
//! A covariate is *coded* as one number: itself, its level's position, or its seconds since 1970.
//! It is *expanded* into the terms that a linear model takes: dummies, or a trend and seasons.

use std::{collections::HashMap, f64::consts::TAU};

use evt_core::{Error, Result, summary};

use crate::calendar::{DAY, YEAR};

/// A level with fewer rows says nothing of its own tail.
const FEWEST_ROWS_OF_A_LEVEL: usize = 10;

/// Each level is a term of the linear models, whose cost grows as the square of their terms.
const MOST_LEVELS: usize = 60;

/// A column identifies its rows if this share of them are alone in their level.
const MOST_ALONE: f64 = 0.8;

const POOLED: &str = "(other)";

/// The dates must go round a cycle about twice to tell it from a trend.
const FEWEST_TURNS: f64 = 1.9;

/// A named covariate.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Covariate {
    /// What results call it.
    pub name: String,
    /// What its values stand for.
    pub coding: Coding,
}

/// What the values of a covariate stand for.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub enum Coding {
    /// Themselves.
    Number,
    /// Positions in this list. The commonest level comes first, and the others are measured from it.
    Category(Vec<Class>),
    /// Seconds since 1970.
    #[non_exhaustive]
    Time {
        /// Where the trend is zero.
        origin: f64,
        /// The name and the period of each cycle that the dates can show.
        cycles: Vec<(String, f64)>,
    },
}

/// A level of a category, or several rare ones.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Class {
    /// Its name.
    pub label: String,
    /// The rare levels that count as this one.
    pub pooled: Vec<String>,
    /// Its share of the rows.
    pub share: f64,
}

impl Covariate {
    /// A quantity.
    pub fn number(name: &str) -> Self {
        Self {
            name: name.into(),
            coding: Coding::Number,
        }
    }

    /// A category, from each level's label and number of rows. Every level is kept, however rare.
    ///
    /// # Errors
    /// If it identifies the rows.
    pub fn category<'a>(
        name: &str,
        levels: impl IntoIterator<Item = (&'a str, usize)>,
    ) -> Result<Self> {
        let counts = Vec::from_iter(levels.into_iter().filter(|&(_, rows)| rows > 0));
        let rows: usize = counts.iter().map(|&(_, rows)| rows).sum();
        let alone = counts.iter().filter(|&&(_, rows)| rows == 1).count();
        if alone > FEWEST_ROWS_OF_A_LEVEL && alone as f64 > MOST_ALONE * rows as f64 {
            return Err(identifier(name, counts.len(), rows));
        }
        Ok(Self::of_levels(name, counts))
    }

    pub(crate) fn of_levels(name: &str, mut counts: Vec<(&str, usize)>) -> Self {
        counts.retain(|&(_, rows)| rows > 0);
        counts.sort_by(|a, b| b.1.cmp(&a.1).then(a.0.cmp(b.0)));
        let rows: usize = counts.iter().map(|&(_, rows)| rows).sum();
        let class = |&(label, own): &(&str, usize)| Class {
            label: label.into(),
            pooled: Vec::new(),
            share: own as f64 / rows as f64,
        };
        Self {
            name: name.into(),
            coding: Coding::Category(counts.iter().map(class).collect()),
        }
    }

    /// The same with its rare levels pooled, as a regression needs them, if it has so many `rows`.
    ///
    /// # Errors
    /// If nearly all the rows have one level, or most have a rare one.
    pub fn for_regression(&self, rows: usize) -> Result<Self> {
        let (name, classes, (pooled, _)) = (&self.name, self.classes(), self.pooled(rows));
        let rare: f64 = classes[frequent(classes, rows)..]
            .iter()
            .map(|class| class.share)
            .sum();
        if classes.len() > 1 && rare > 0.5 {
            return Err(identifier(name, classes.len(), rows));
        }
        if pooled.width() == 0 {
            let cause = format!("{name} has the same level in nearly every row");
            return Err(Error::unsuitable(cause, "leave it out"));
        }
        Ok(pooled)
    }

    /// The same without those refusals, and the code that each of its levels then has.
    pub(crate) fn pooled(&self, rows: usize) -> (Self, Vec<u8>) {
        let all = self.classes();
        let (kept, rare) = all.split_at(frequent(all, rows).min(MOST_LEVELS));
        if rare.is_empty() {
            return (self.clone(), (0..kept.len() as u8).collect());
        }
        let (mut classes, share) = (
            kept.to_vec(),
            rare.iter().map(|class| class.share).sum::<f64>(),
        );
        // Too few rows for a level of their own join the commonest.
        let host = if is_frequent(share, rows) {
            classes.len()
        } else {
            0
        };
        if host == classes.len() {
            classes.push(Class {
                label: POOLED.into(),
                pooled: Vec::new(),
                share: 0.0,
            });
        }
        classes[host].pooled = rare.iter().map(|class| class.label.clone()).collect();
        classes[host].share += share;
        let hosts = (0..all.len()).map(|code| if code < kept.len() { code } else { host } as u8);
        let (name, coding) = (self.name.clone(), Coding::Category(classes));
        (Self { name, coding }, hosts.collect())
    }

    /// A date, with a trend and each cycle that these dates show at enough different phases.
    pub fn time(name: &str, seconds: &[f64]) -> Self {
        let (first, last) = summary::range(seconds);
        let shows = |period: f64, twelfths: u32| {
            let twelfth =
                |at: &f64| 1_u16 << ((12.0 * (at / period).rem_euclid(1.0)) as u32).min(11);
            let dates = seconds.iter().filter(|at| !at.is_nan());
            let seen = dates.fold(0, |seen, at| seen | twelfth(at));
            last - first >= FEWEST_TURNS * period && seen.count_ones() >= twelfths
        };
        let cycles = [
            ("year", YEAR, shows(YEAR, 4)),
            ("half_year", YEAR / 2.0, shows(YEAR, 9)),
            ("day", DAY, shows(DAY, 6)),
        ];
        let shown = cycles.into_iter().filter(|cycle| cycle.2);
        let coding = Coding::Time {
            origin: if first.is_nan() {
                0.0
            } else {
                (first + last) / 2.0
            },
            cycles: shown
                .map(|(name, period, _)| (name.into(), period))
                .collect(),
        };
        Self {
            name: name.into(),
            coding,
        }
    }

    /// The levels of a category; none for a number or a date.
    pub fn classes(&self) -> &[Class] {
        match &self.coding {
            Coding::Category(classes) => classes,
            _ => &[],
        }
    }

    /// Whether it is a date.
    pub fn is_time(&self) -> bool {
        matches!(self.coding, Coding::Time { .. })
    }

    /// The code of a level. It is negative for one that no fitted row had.
    pub fn code(&self, label: &str) -> f64 {
        self.codes(&[label])[0]
    }

    /// The code of each of these levels. One that no fitted row had gets −1 less its position.
    pub fn codes(&self, labels: &[impl AsRef<str>]) -> Vec<f64> {
        let mut known = HashMap::new();
        for (code, class) in self.classes().iter().enumerate() {
            let own = class.pooled.iter().chain([&class.label]);
            known.extend(own.map(|label| (label.as_str(), code as f64)));
        }
        let code = |(at, label)| known.get(label).copied().unwrap_or(-1.0 - at as f64);
        labels
            .iter()
            .map(AsRef::as_ref)
            .enumerate()
            .map(code)
            .collect()
    }

    /// The mean number, the commonest level, or the middle date, of those that are not missing.
    /// A mean date could be in another season.
    pub fn centre(&self, values: impl IntoIterator<Item = f64>) -> f64 {
        let mut values = present(values);
        if matches!(self.coding, Coding::Number) {
            return summary::mean(&values);
        }
        values.sort_by(f64::total_cmp);
        let centre = match self.coding {
            Coding::Category(_) => {
                let runs = values.chunk_by(|a, b| a == b).rev();
                runs.max_by_key(|run| run.len()).map(|run| &run[0])
            }
            _ => values.get(values.len() / 2),
        };
        centre.map_or(f64::NAN, |centre| centre.round())
    }

    /// The values that it can take nearest to these quantiles of a coded column.
    pub fn quantiles<const N: usize>(&self, column: &[f64], shares: [f64; N]) -> [f64; N] {
        let values = present(column.iter().copied());
        shares.map(|share| self.centre([summary::quantile(&values, share)]))
    }

    /// The number of its expanded terms.
    pub fn width(&self) -> usize {
        match &self.coding {
            Coding::Number => 1,
            Coding::Category(classes) => classes.len().saturating_sub(1),
            Coding::Time { cycles, .. } => 1 + 2 * cycles.len(),
        }
    }

    pub(crate) fn terms(&self) -> Vec<String> {
        let name = &self.name;
        match &self.coding {
            Coding::Number => vec![name.clone()],
            Coding::Category(classes) => {
                let dummy = |class: &Class| format!("{name}={}", class.label);
                classes.iter().skip(1).map(dummy).collect()
            }
            Coding::Time { cycles, .. } => {
                let waves = cycles.iter().flat_map(|(cycle, _)| {
                    ["sin", "cos"].map(|wave| format!("{name}.{cycle}_{wave}"))
                });
                [format!("{name}.trend")].into_iter().chain(waves).collect()
            }
        }
    }

    /// Appends the terms of a coded value. A missing or unknown level is the average one.
    #[inline]
    pub(crate) fn expand(&self, value: f64, terms: &mut Vec<f64>) {
        match &self.coding {
            Coding::Number => terms.push(value),
            Coding::Category(classes) => {
                let dummy = |(code, class): (usize, &Class)| match value >= 0.0 {
                    true => f64::from(value == code as f64),
                    false => class.share,
                };
                terms.extend(classes.iter().enumerate().skip(1).map(dummy));
            }
            Coding::Time { origin, cycles } => {
                terms.push((value - origin) / YEAR);
                for (_, period) in cycles {
                    let (sine, cosine) = (TAU * (value / period).fract()).sin_cos();
                    terms.extend([sine, cosine]);
                }
            }
        }
    }

    /// The coded value that has these terms.
    pub(crate) fn contract(&self, terms: &[f64]) -> f64 {
        match self.coding {
            Coding::Number => terms[0],
            Coding::Category(_) => {
                let level = terms.iter().position(|&dummy| dummy == 1.0);
                level.map_or(0.0, |at| (at + 1) as f64)
            }
            Coding::Time { origin, .. } => (origin + terms[0] * YEAR).round(),
        }
    }
}

fn present(values: impl IntoIterator<Item = f64>) -> Vec<f64> {
    values.into_iter().filter(|value| !value.is_nan()).collect()
}

fn is_frequent(share: f64, rows: usize) -> bool {
    (share * rows as f64).round() as usize >= FEWEST_ROWS_OF_A_LEVEL
}

/// How many of the first classes have rows enough.
fn frequent(classes: &[Class], rows: usize) -> usize {
    classes.partition_point(|class| is_frequent(class.share, rows))
}

fn identifier(name: &str, levels: usize, rows: usize) -> Error {
    let cause = format!(
        "{name} has {levels} different values in {rows} rows, so it identifies rows and cannot explain them"
    );
    Error::unsuitable(cause, "leave it out")
}
