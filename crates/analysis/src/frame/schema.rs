//! What each covariate is, and how categories and dates become the numbers of a regression.
//!
//! A covariate is *coded* as one number: itself, its level's position, or its seconds since 1970.
//! It is *expanded* into the terms that a linear model takes: dummies, or a trend and seasons.

use std::{collections::HashMap, f64::consts::TAU};

use evt_core::{Matrix, summary};
use evt_report::{count, number};
use evt_table::{Kind, Role, Table};
use serde::{Deserialize, Serialize};

use crate::{
    error::{Error, Result},
    message::{column, flag, say, value},
    notice::Notice,
};

/// A level with fewer rows says nothing of its own tail.
const FEWEST_ROWS_OF_A_LEVEL: usize = 10;
const MOST_LEVELS: usize = 60;
const POOLED: &str = "(other)";

const DAY: f64 = 86_400.0;
const YEAR: f64 = 365.2425 * DAY;

#[derive(Debug, Clone, Default, Serialize, Deserialize)]
#[serde(transparent)]
pub(crate) struct Schema(Vec<Covariate>);

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Covariate {
    pub(crate) name: String,
    pub(crate) coding: Coding,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Coding {
    Number,
    /// The commonest level comes first, and is the one that the others are measured from.
    Category(Vec<Class>),
    Time {
        /// Where the trend is zero.
        origin: f64,
        /// The name and the period of each cycle that the dates can show.
        cycles: Vec<(String, f64)>,
    },
}

/// A level of a category, or several rare ones.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Class {
    pub(crate) label: String,
    /// The rare levels that count as this one.
    pooled: Vec<String>,
    pub(crate) share: f64,
}

impl Schema {
    pub(crate) fn of_numbers(names: &[String]) -> Self {
        let covariate = |name: &String| Covariate {
            name: name.clone(),
            coding: Coding::Number,
        };
        Self(names.iter().map(covariate).collect())
    }

    /// The schema of some columns, and notes on what was pooled.
    pub(super) fn learn(table: &Table, columns: &[usize]) -> Result<(Self, Vec<Notice>)> {
        let mut notes = Vec::new();
        let mut learn = |&column: &usize| {
            let (name, values) = (table.names()[column].clone(), table.column(column));
            let coding = match table.kind(column) {
                Kind::Category(levels) => {
                    Coding::Category(classes(&name, levels, values, &mut notes)?)
                }
                Kind::Time => time_coding(values),
                _ => Coding::Number,
            };
            Ok(Covariate { name, coding })
        };
        let covariates = columns.iter().map(&mut learn).collect::<Result<_>>()?;
        Ok((Self(covariates), notes))
    }

    pub(crate) fn covariates(&self) -> &[Covariate] {
        &self.0
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub(crate) fn names(&self) -> Vec<String> {
        self.0.iter().map(|one| one.name.clone()).collect()
    }

    /// How each column of another table must be read.
    pub(crate) fn roles(&self) -> Vec<(String, Role)> {
        let role = |coding: &Coding| match coding {
            Coding::Number => Role::Number,
            Coding::Category(_) => Role::Category,
            Coding::Time { .. } => Role::Time,
        };
        self.0
            .iter()
            .map(|one| (one.name.clone(), role(&one.coding)))
            .collect()
    }

    /// Turns a table's own codes into ours. A level that we do not know becomes −1 − its code.
    pub(super) fn code(&self, kinds: &[Kind], columns: &mut [Vec<f64>]) {
        for ((covariate, kind), values) in self.0.iter().zip(kinds).zip(columns) {
            let (Coding::Category(classes), Kind::Category(levels)) = (&covariate.coding, kind)
            else {
                continue;
            };
            let mut known = HashMap::new();
            for (code, class) in classes.iter().enumerate() {
                known.extend(
                    class
                        .pooled
                        .iter()
                        .chain([&class.label])
                        .map(|label| (label, code as f64)),
                );
            }
            let ours = |(code, level)| known.get(level).copied().unwrap_or(-1.0 - code as f64);
            let ours: Vec<_> = levels.iter().enumerate().map(ours).collect();
            for value in values.iter_mut().filter(|value| !value.is_nan()) {
                *value = ours[*value as usize];
            }
        }
    }

    /// The names of the expanded terms, such as `region=North` or `date.trend`.
    pub(crate) fn terms(&self) -> Vec<String> {
        self.0.iter().flat_map(Covariate::terms).collect()
    }

    /// Appends the terms of one coded row. A missing or unknown level is the average one.
    pub(crate) fn expand(&self, coded: impl IntoIterator<Item = f64>, terms: &mut Vec<f64>) {
        for (covariate, value) in self.0.iter().zip(coded) {
            match &covariate.coding {
                Coding::Number => terms.push(value),
                Coding::Category(classes) => {
                    let dummy = |(code, class): (usize, &Class)| {
                        if value >= 0.0 {
                            f64::from(value == code as f64)
                        } else {
                            class.share
                        }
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
    }

    /// The coded row that has these terms.
    pub(crate) fn contract(&self, terms: &[f64]) -> Vec<f64> {
        let mut rest = terms;
        let coded = |covariate: &Covariate| {
            let (own, others) = rest.split_at(covariate.width());
            rest = others;
            match covariate.coding {
                Coding::Number => own[0],
                Coding::Category(_) => own
                    .iter()
                    .position(|&dummy| dummy == 1.0)
                    .map_or(0.0, |at| (at + 1) as f64),
                Coding::Time { origin, .. } => (origin + own[0] * YEAR).round(),
            }
        };
        self.0.iter().map(coded).collect()
    }

    /// The expanded terms of coded columns, which must have no missing number or date.
    pub(crate) fn matrix(&self, columns: &[Vec<f64>]) -> Result<Matrix> {
        let (terms, rows) = (self.terms(), columns.first().map_or(0, Vec::len));
        if self
            .0
            .iter()
            .all(|one| matches!(one.coding, Coding::Number))
        {
            return Ok(Matrix::from_columns(columns)?.with_names(terms)?);
        }
        let mut values = Vec::with_capacity(rows * terms.len());
        for row in 0..rows {
            self.expand(columns.iter().map(|column| column[row]), &mut values);
        }
        Ok(Matrix::from_row_major(values, rows, terms.len())?.with_names(terms)?)
    }
}

impl Covariate {
    /// The number of its expanded terms.
    pub(crate) fn width(&self) -> usize {
        match &self.coding {
            Coding::Number => 1,
            Coding::Category(classes) => classes.len().saturating_sub(1),
            Coding::Time { cycles, .. } => 1 + 2 * cycles.len(),
        }
    }

    fn terms(&self) -> Vec<String> {
        let name = &self.name;
        match &self.coding {
            Coding::Number => vec![name.clone()],
            Coding::Category(classes) => classes
                .iter()
                .skip(1)
                .map(|class| format!("{name}={}", class.label))
                .collect(),
            Coding::Time { cycles, .. } => {
                let waves = cycles.iter().flat_map(|(cycle, _)| {
                    ["sin", "cos"].map(|wave| format!("{name}.{cycle}_{wave}"))
                });
                [format!("{name}.trend")].into_iter().chain(waves).collect()
            }
        }
    }

    /// The label of a level or a date; `None` for a number.
    pub(crate) fn label(&self, coded: f64) -> Option<String> {
        match &self.coding {
            _ if coded.is_nan() => None,
            Coding::Number => None,
            Coding::Category(classes) => {
                let class = classes.get(coded as usize).filter(|_| coded >= 0.0);
                Some(class.map_or("an unseen level".into(), |class| class.label.clone()))
            }
            Coding::Time { .. } => {
                let moment = jiff::Timestamp::from_second(coded as i64).ok()?;
                let form = if coded % DAY == 0.0 {
                    "%Y-%m-%d"
                } else {
                    "%Y-%m-%d %H:%M:%S"
                };
                Some(moment.strftime(form).to_string())
            }
        }
    }

    pub(crate) fn show(&self, coded: f64) -> String {
        self.label(coded).unwrap_or_else(|| number(coded))
    }
}

/// The levels from the commonest down, with the rare ones pooled.
fn classes(
    name: &str,
    levels: &[String],
    codes: &[f64],
    notes: &mut Vec<Notice>,
) -> Result<Vec<Class>> {
    let mut counts: Vec<_> = levels.iter().map(|label| (0_usize, label)).collect();
    for &code in codes.iter().filter(|code| !code.is_nan()) {
        counts[code as usize].0 += 1;
    }
    counts.retain(|&(rows, _)| rows > 0);
    counts.sort_by(|a, b| b.0.cmp(&a.0).then(a.1.cmp(b.1)));
    let total = |counts: &[(usize, _)]| counts.iter().map(|&(rows, _)| rows).sum::<usize>();
    let frequent = counts.partition_point(|&(rows, _)| rows >= FEWEST_ROWS_OF_A_LEVEL);
    let (rows, (kept, rare)) = (total(&counts), counts.split_at(frequent.min(MOST_LEVELS)));
    if counts.len() > 1 && 2 * total(&counts[frequent..]) > rows {
        return Err(Error::data(say![
            column(name), " has ", value(count(counts.len())), " different values in ",
            value(count(rows)), " rows, so it identifies rows and cannot explain them";
            "leave it out of ", flag("x"),
        ]));
    }
    let class = |label: &str, own: usize| Class {
        label: label.into(),
        pooled: Vec::new(),
        share: own as f64 / rows as f64,
    };
    let mut classes: Vec<_> = kept.iter().map(|&(own, label)| class(label, own)).collect();
    // Too few rows for a level of their own join the commonest.
    let host = if total(rare) < FEWEST_ROWS_OF_A_LEVEL {
        0
    } else {
        classes.len()
    };
    if host == classes.len() {
        classes.push(class(POOLED, 0));
    }
    if classes.len() < 2 {
        return Err(Error::data(say![
            column(name), " has the same level in nearly every row";
            "leave it out of ", flag("x"),
        ]));
    }
    if !rare.is_empty() {
        let host = &mut classes[host];
        host.pooled = rare.iter().map(|&(_, label)| label.clone()).collect();
        host.share += total(rare) as f64 / rows as f64;
        let message = format!(
            "{name}: the rarest {} of its {} levels, with {} of the rows, count as {}",
            count(rare.len()),
            count(counts.len()),
            count(total(rare)),
            host.label,
        );
        notes.push(Notice::new("pooled_levels", message));
    }
    Ok(classes)
}

/// A trend, and each cycle that the dates go round twice and at enough different phases.
fn time_coding(seconds: &[f64]) -> Coding {
    let (first, last) = summary::range(seconds);
    let shows = |period: f64, needed: u32| {
        let twelfth = |at: &f64| 1_u16 << ((12.0 * (at / period).rem_euclid(1.0)) as u32).min(11);
        let seen = seconds
            .iter()
            .filter(|at| !at.is_nan())
            .fold(0, |seen, at| seen | twelfth(at));
        last - first >= 1.9 * period && seen.count_ones() >= needed
    };
    let cycles = [
        ("year", YEAR, shows(YEAR, 4)),
        ("half_year", YEAR / 2.0, shows(YEAR, 9)),
        ("day", DAY, shows(DAY, 6)),
    ];
    let shown = cycles.into_iter().filter(|cycle| cycle.2);
    Coding::Time {
        origin: if first.is_nan() {
            0.0
        } else {
            (first + last) / 2.0
        },
        cycles: shown
            .map(|(name, period, _)| (name.into(), period))
            .collect(),
    }
}
