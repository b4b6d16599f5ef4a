//! The saved forms. Model files embed them, so a field may be added but never changed.

use std::borrow::Cow;

use evt_core::{Error, Level, Rate, Result, TailFit, check};
use expectile_reg::RegressionFit;
use flexreg::FlexibleFit;
use serde::{Deserialize, Deserializer, Serialize, Serializer, de};
use tidr::TidrModel;

use crate::{
    calendar::Calendar,
    candidate::Member,
    cases::Encoder,
    classes::{Classes, Count},
    correction::Correction,
    covariate::{Class, Coding, Covariate},
    levels::{Category, Levels},
    mixture::{Averaging, Mixture},
    model::RiskModel,
    schema::Schema,
    trees::StoredTrees,
    years::Years,
};

macro_rules! saved_as {
    ($($kind:ty => $stored:ty),*) => {$(
        impl Serialize for $kind {
            fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                <$stored>::of(self).serialize(serializer)
            }
        }

        impl<'de> Deserialize<'de> for $kind {
            fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
                <$stored>::deserialize(deserializer)?.restore().map_err(de::Error::custom)
            }
        }
    )*};
}
saved_as!(Schema => StoredSchema, Years => StoredYears, RiskModel => StoredModel);

pub(crate) fn require(is_sound: bool) -> Result<()> {
    let broken = || Error::unsuitable("the parts of the stored fit disagree", "fit it again");
    is_sound.then_some(()).ok_or_else(broken)
}

#[derive(Serialize, Deserialize)]
struct StoredSchema(Vec<StoredCovariate>);

#[derive(Serialize, Deserialize)]
struct StoredCovariate {
    name: String,
    coding: StoredCoding,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum StoredCoding {
    Number,
    Category(Vec<StoredClass>),
    Time {
        origin: f64,
        cycles: Vec<(String, f64)>,
    },
}

#[derive(Serialize, Deserialize)]
struct StoredClass {
    label: String,
    pooled: Vec<String>,
    share: f64,
}

impl StoredSchema {
    fn of(schema: &Schema) -> Self {
        let class = |Class {
                         label,
                         pooled,
                         share,
                     }| StoredClass {
            label,
            pooled,
            share,
        };
        let covariate = |Covariate { name, coding }| {
            let coding = match coding {
                Coding::Number => StoredCoding::Number,
                Coding::Category(all) => {
                    StoredCoding::Category(all.into_iter().map(class).collect())
                }
                Coding::Time { origin, cycles } => StoredCoding::Time { origin, cycles },
            };
            StoredCovariate { name, coding }
        };
        Self(schema.covariates().iter().cloned().map(covariate).collect())
    }

    fn restore(self) -> Result<Schema> {
        let class = |StoredClass {
                         label,
                         pooled,
                         share,
                     }| Class {
            label,
            pooled,
            share,
        };
        let covariate = |StoredCovariate { name, coding }| {
            let coding = match coding {
                StoredCoding::Number => Coding::Number,
                StoredCoding::Category(all) => {
                    Coding::Category(all.into_iter().map(class).collect())
                }
                StoredCoding::Time { origin, cycles } => Coding::Time { origin, cycles },
            };
            Covariate { name, coding }
        };
        Ok(self.0.into_iter().map(covariate).collect())
    }
}

#[derive(Serialize, Deserialize)]
struct StoredYears {
    covariates: usize,
    /// The rows in a year, and the standard error of its logarithm.
    rate: Option<(f64, f64)>,
    rows: usize,
    losses_per_row: f64,
    /// The position of each category, and the shares of its levels.
    categories: Vec<(usize, Vec<f64>)>,
    /// Each class's levels, rows and losses.
    classes: Vec<(Vec<i32>, usize, f64)>,
    calendar: Option<StoredCalendar>,
    /// The extremal index, and the standard error of its logarithm.
    clusters: Option<(f64, f64)>,
}

#[derive(Serialize, Deserialize)]
struct StoredCalendar {
    column: usize,
    moments: Vec<f64>,
}

impl StoredYears {
    fn of(years: &Years) -> Self {
        let Years {
            covariates,
            rate,
            classes,
            calendar,
            clusters,
        } = years.clone();
        let class = |Count {
                         levels,
                         rows,
                         losses,
                     }| (levels, rows, losses);
        Self {
            covariates,
            rate: rate.map(|rate| (rate.per_year(), rate.log_error())),
            rows: classes.rows,
            losses_per_row: classes.losses_per_row,
            categories: classes.columns,
            classes: classes.counts.into_iter().map(class).collect(),
            calendar: calendar
                .map(|Calendar { column, moments }| StoredCalendar { column, moments }),
            clusters,
        }
    }

    fn restore(self) -> Result<Years> {
        require(self.categories.iter().all(|&(at, _)| at < self.covariates))?;
        let count = |(levels, rows, losses)| Count {
            levels,
            rows,
            losses,
        };
        let rate = self
            .rate
            .map(|(per_year, log_error)| Rate::new(per_year, log_error));
        Ok(Years {
            covariates: self.covariates,
            rate: rate.transpose()?,
            classes: Classes {
                columns: self.categories,
                counts: self.classes.into_iter().map(count).collect(),
                rows: self.rows,
                losses_per_row: self.losses_per_row,
            },
            calendar: self
                .calendar
                .map(|StoredCalendar { column, moments }| Calendar { column, moments }),
            clusters: self.clusters,
        })
    }
}

#[derive(Serialize, Deserialize)]
struct StoredModel<'a> {
    schema: Cow<'a, Schema>,
    fills: Cow<'a, [f64]>,
    members: Vec<(f64, StoredMember<'a>)>,
    years: Cow<'a, Years>,
    rows: usize,
    confidence: Level,
    levels: Option<StoredLevels<'a>>,
    /// The covariates that no fitted row lacked.
    #[serde(default)]
    complete: Cow<'a, [usize]>,
    /// What is added to a quantile before its logarithm is averaged.
    averaging: Option<f64>,
    /// Of the log odds of a level.
    #[serde(default)]
    correction: f64,
}

#[derive(Serialize, Deserialize)]
struct StoredLevels<'a> {
    schema: Cow<'a, Schema>,
    categories: Vec<StoredCategory>,
    origin: Option<f64>,
}

#[derive(Serialize, Deserialize)]
struct StoredCategory {
    column: usize,
    hosts: Vec<u8>,
    effects: Vec<(f64, f64)>,
}

impl<'a> StoredLevels<'a> {
    fn of(levels: &'a Levels) -> Self {
        let category = |Category {
                            column,
                            hosts,
                            effects,
                        }| StoredCategory {
            column,
            hosts,
            effects,
        };
        Self {
            schema: Cow::Borrowed(&levels.schema),
            categories: levels.categories.iter().cloned().map(category).collect(),
            origin: levels.origin,
        }
    }

    fn restore(self, covariates: usize) -> Result<Levels> {
        require(self.schema.covariates().len() == covariates)?;
        require(self.categories.iter().all(|one| one.column < covariates))?;
        let category = |StoredCategory {
                            column,
                            hosts,
                            effects,
                        }| Category {
            column,
            hosts,
            effects,
        };
        Ok(Levels {
            schema: self.schema.into_owned(),
            categories: self.categories.into_iter().map(category).collect(),
            origin: self.origin,
        })
    }
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum StoredMember<'a> {
    Constant(Cow<'a, Box<TailFit>>),
    Regression(Cow<'a, Box<RegressionFit>>),
    TailIndex(Cow<'a, Box<TidrModel>>),
    Flexible(Cow<'a, Box<FlexibleFit>>),
    Trees(StoredTrees, Cow<'a, Box<FlexibleFit>>),
}

impl<'a> StoredModel<'a> {
    fn of(model: &'a RiskModel) -> Self {
        let Mixture {
            encoder,
            members,
            levels,
            averaging,
            correction,
        } = &model.mixture;
        let member = |member: &'a Member| match member {
            Member::Constant(fit) => StoredMember::Constant(Cow::Borrowed(fit)),
            Member::Regression(fit) => StoredMember::Regression(Cow::Borrowed(fit)),
            Member::TailIndex(fit) => StoredMember::TailIndex(Cow::Borrowed(fit)),
            Member::Flexible(fit) => StoredMember::Flexible(Cow::Borrowed(fit)),
            Member::Trees(trees, law) => {
                StoredMember::Trees(StoredTrees::of(trees), Cow::Borrowed(law))
            }
        };
        Self {
            schema: Cow::Borrowed(&encoder.schema),
            fills: Cow::Borrowed(&encoder.fills),
            members: members
                .iter()
                .map(|(weight, one)| (*weight, member(one)))
                .collect(),
            years: Cow::Borrowed(&model.years),
            rows: model.rows,
            confidence: model.confidence,
            levels: levels.as_ref().map(StoredLevels::of),
            complete: Cow::Borrowed(&model.complete),
            averaging: averaging.0,
            correction: correction.0,
        }
    }

    fn restore(self) -> Result<RiskModel> {
        let covariates = self.schema.covariates().len();
        check::length("the list of fills", self.fills.len(), covariates)?;
        require(self.complete.iter().all(|&column| column < covariates))?;
        let member = |member| -> Result<Member> {
            Ok(match member {
                StoredMember::Constant(fit) => Member::Constant(fit.into_owned()),
                StoredMember::Regression(fit) => Member::Regression(fit.into_owned()),
                StoredMember::TailIndex(fit) => Member::TailIndex(fit.into_owned()),
                StoredMember::Flexible(fit) => Member::Flexible(fit.into_owned()),
                StoredMember::Trees(trees, law) => {
                    Member::Trees(trees.restore(covariates)?.into(), law.into_owned())
                }
            })
        };
        let mixture = Mixture {
            levels: self.levels.map(|own| own.restore(covariates)).transpose()?,
            averaging: Averaging(self.averaging),
            correction: Correction(self.correction),
            encoder: Encoder {
                schema: self.schema.into_owned(),
                fills: self.fills.into_owned(),
            },
            members: self
                .members
                .into_iter()
                .map(|(weight, one)| Ok((weight, member(one)?)))
                .collect::<Result<_>>()?,
        };
        Ok(RiskModel::new(
            mixture,
            self.years.into_owned(),
            self.rows,
            self.complete.into_owned(),
            self.confidence,
        ))
    }
}
