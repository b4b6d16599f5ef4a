//! Between a table's columns and the covariates of a model: their kinds, codes and labels.

use evt_report::{count, number};
use evt_table::{Kind, Role, Table};
use risk::{Coding, Covariate, Schema};

use crate::{
    error::{Error, Result},
    message::{flag, say},
    notice::Notice,
    wording,
};

const DAY: f64 = 86_400.0;

/// What becomes of the rare levels of a category.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Rare {
    /// They count as one, as a regression needs.
    Pooled,
    Kept,
    /// They are kept though each has one row, as a site of yearly extremes may.
    Sites,
}

/// The schema of some columns, and notes on what was pooled.
pub(super) fn learn(table: &Table, columns: &[usize], rare: Rare) -> Result<(Schema, Vec<Notice>)> {
    let mut notes = Vec::new();
    let mut learn = |&column: &usize| {
        let (name, values) = (&table.names()[column], table.column(column));
        match table.kind(column) {
            Kind::Category(levels) if rare == Rare::Sites => {
                Ok(Covariate::sites(name, counts(levels, values)))
            }
            Kind::Category(levels) => category(name, &counts(levels, values), rare, &mut notes),
            Kind::Time => Ok(Covariate::time(name, values)),
            _ => Ok(Covariate::number(name)),
        }
    };
    let schema = columns.iter().map(&mut learn).collect::<Result<_>>()?;
    Ok((schema, notes))
}

/// Leaves out the columns that hold one value throughout, unless all do, and says so.
pub(super) fn drop_constant(table: &Table, columns: &mut Vec<usize>) -> Option<Notice> {
    let is_constant = |&column: &usize| {
        let values = table.column(column);
        values
            .iter()
            .all(|value| value.total_cmp(&values[0]).is_eq())
    };
    let (constant, varying): (Vec<_>, Vec<_>) = columns.iter().copied().partition(is_constant);
    (!constant.is_empty() && !varying.is_empty()).then_some(())?;
    *columns = varying;
    let names = Vec::from_iter(constant.iter().map(|&column| &table.names()[column]));
    let message = format!(
        "left out {}, as every row has the same",
        wording::some(&names)
    );
    Some(Notice::new("constant_column", message))
}

/// The label and the rows of each level that has any.
fn counts<'a>(levels: &'a [String], codes: &[f64]) -> Vec<(&'a str, usize)> {
    let mut counts: Vec<_> = levels.iter().map(|label| (label.as_str(), 0)).collect();
    for &code in codes.iter().filter(|code| !code.is_nan()) {
        counts[code as usize].1 += 1;
    }
    counts.retain(|&(_, rows)| rows > 0);
    counts
}

fn category(
    name: &str,
    counts: &[(&str, usize)],
    rare: Rare,
    notes: &mut Vec<Notice>,
) -> Result<Covariate> {
    let rows = counts.iter().map(|level| level.1).sum();
    let covariate = Covariate::category(name, counts.iter().copied())
        .and_then(|all| {
            if rare == Rare::Pooled {
                all.for_regression(rows)
            } else {
                Ok(all)
            }
        })
        .map_err(|error| Error::data(say![Error::from(error).parts(), " of ", flag("x")]))?;
    if let Some(host) = covariate
        .classes()
        .iter()
        .find(|class| !class.pooled.is_empty())
    {
        // A table's levels are sorted.
        let rows = |label: &String| counts.binary_search_by_key(&&**label, |level| level.0);
        let rows = host.pooled.iter().flat_map(rows).map(|at| counts[at].1);
        let message = format!(
            "{name}: the rarest {} of its {} levels, with {} of the rows, count as {}",
            count(host.pooled.len()),
            count(counts.len()),
            count(rows.sum()),
            host.label,
        );
        notes.push(Notice::new("pooled_levels", message));
    }
    Ok(covariate)
}

/// How each column of another table must be read.
pub(crate) fn roles(schema: &Schema) -> Vec<(String, Role)> {
    let role = |one: &Covariate| match one.coding {
        Coding::Category(_) => (one.name.clone(), Role::Category),
        Coding::Time { .. } => (one.name.clone(), Role::Time),
        _ => (one.name.clone(), Role::Number),
    };
    schema.covariates().iter().map(role).collect()
}

/// Turns a table's own codes into the schema's. A level that it does not know becomes −1 − its code.
pub(super) fn recode(schema: &Schema, kinds: &[Kind], columns: &mut [Vec<f64>]) {
    for ((covariate, kind), values) in schema.covariates().iter().zip(kinds).zip(columns) {
        if let (Coding::Category(_), Kind::Category(levels)) = (&covariate.coding, kind) {
            let codes = covariate.codes(levels);
            let present = values.iter_mut().filter(|value| !value.is_nan());
            present.for_each(|value| *value = codes[*value as usize]);
        }
    }
}

/// The label of a level or a date; `None` for a number.
pub(crate) fn label(covariate: &Covariate, coded: f64) -> Option<String> {
    match &covariate.coding {
        _ if coded.is_nan() => None,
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
        _ => None,
    }
}

pub(crate) fn show(covariate: &Covariate, coded: f64) -> String {
    let is_year = coded.fract() == 0.0 && covariate.name.eq_ignore_ascii_case("year");
    label(covariate, coded).unwrap_or_else(|| {
        if is_year {
            coded.to_string()
        } else {
            number(coded)
        }
    })
}
