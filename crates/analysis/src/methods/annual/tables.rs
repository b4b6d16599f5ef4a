//! The layers, the past years and simulated ones, as tables.

use annual::{AnnualModel, Distribution, Part, PastYear, Programme, Treaty};
use evt_core::random::Stream;
use evt_report::{Table, count, number};
use serde_json::{Value, json};

use crate::{
    control::Control,
    error::{Result, require},
    message::{flag, say, value},
    results::{Cells, Findings, Sheet},
    spec::Layer,
};

/// Simulated claims are held in memory, at 40 bytes each.
const MOST_CLAIMS: usize = 50_000_000;

pub(super) fn name(treaty: &Treaty) -> String {
    Layer::new(treaty.layer().from(), Some(treaty.layer().to())).phrase()
}

/// Puts each layer's price beside its burning cost, and then that cost year by year.
pub(super) fn describe(model: &AnnualModel, treaties: &[Treaty], findings: &mut Findings) {
    let costs = |year: &PastYear| Vec::from_iter(treaties.iter().map(|one| year.burning_cost(one)));
    let entry = |year: &PastYear| {
        json!({
            "year": year.year(),
            "claims": year.claims().len(),
            "exposure": year.exposure(),
            "total": year.restated_total(),
            "burning_cost": costs(year),
        })
    };
    findings.detail("years", model.years().iter().map(entry).collect::<Value>());
    findings.detail(
        "burning_cost",
        Vec::from_iter(treaties.iter().map(|one| model.burning_cost(one))),
    );

    if !treaties.is_empty() {
        let header = [
            "Layer",
            "Years it pays",
            "Burning cost",
            "Mean ceded",
            "Premium",
            "Rate on line",
        ];
        findings
            .tables
            .push(Table::new(header).rows(treaties.iter().map(|one| price(model, one))));
    }
    let header = ["Year", "Claims", "Exposure", "Restated total"].map(String::from);
    let paid = treaties
        .iter()
        .map(|treaty| format!("Ceded, {}", name(treaty)));
    let line = |year: &PastYear| {
        let amounts = [year.exposure(), year.restated_total()]
            .into_iter()
            .chain(costs(year));
        [year.year().to_string(), count(year.claims().len())]
            .into_iter()
            .chain(amounts.map(number))
    };
    findings
        .tables
        .push(Table::new(header.into_iter().chain(paid)).rows(model.years().iter().map(line)));
}

fn price(model: &AnnualModel, treaty: &Treaty) -> [String; 6] {
    let ceded = Programme::new([*treaty]).and_then(|alone| model.best().total(Part::Ceded(&alone)));
    let [pays, mean] = ceded.map_or([f64::NAN; 2], |total| [total.survival(0.0), total.mean()]);
    let (premium, width) = (
        model.best().premium(treaty),
        treaty.layer().to() - treaty.layer().from(),
    );
    let show = |value: f64, suffix: &str| match value.is_finite() {
        true => number(value) + suffix,
        false => "none".into(),
    };
    let on_line = if width.is_finite() {
        premium / width
    } else {
        f64::NAN
    };
    [
        name(treaty),
        show(100.0 * pays, "%"),
        show(model.burning_cost(treaty), ""),
        show(mean, ""),
        show(premium, ""),
        show(100.0 * on_line, "%"),
    ]
}

/// A row for each claim, and one of zeros for a year without any. The annual terms are used up in
/// the order of the claims.
pub(super) fn simulated(
    model: &AnnualModel,
    treaties: &[Treaty],
    years: usize,
    control: &Control,
) -> Result<Sheet> {
    require(
        years as f64 * model.count().mean().max(1.0) <= MOST_CLAIMS as f64,
        say![
            flag("draws"),
            " times the claims in a year must be at most ",
            value(count(MOST_CLAIMS))
        ],
    )?;
    let mut columns = [const { Vec::new() }; 5];
    let mut push = |row: [f64; 5]| {
        columns
            .iter_mut()
            .zip(row)
            .for_each(|(column, cell)| column.push(cell))
    };
    let mut stream = Stream::new(control.seed(), 0);
    for year in 0..years {
        control.check()?;
        let (claims, mut totals) = (model.draw(&mut stream), vec![0.0; treaties.len()]);
        if claims.is_empty() {
            push([year as f64, f64::NAN, 0.0, 0.0, 0.0]);
        }
        for (number, claim) in claims.into_iter().enumerate() {
            let mut ceded = 0.0;
            for (treaty, total) in treaties.iter().zip(&mut totals) {
                let before = treaty.recovery(*total);
                *total += treaty.layer().payment(claim);
                ceded += treaty.recovery(*total) - before;
            }
            push([year as f64, number as f64, claim, ceded, claim - ceded]);
        }
    }
    let named = ["draw", "claim", "gross", "ceded", "net"]
        .into_iter()
        .zip(columns);
    Ok(named.fold(Sheet::default(), |sheet, (name, cells)| {
        sheet.with(name, Cells::Numbers(cells))
    }))
}
