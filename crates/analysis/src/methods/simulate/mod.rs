//! Data whose true risk is known.

mod designs;

use std::sync::Arc;

use evt_core::{Level, random::Stream};
use evt_report::{Axis, Figure, Table, count, number};
use serde_json::json;
use sim::specimen::Specimen;

use crate::{
    error::{Error, Result, require},
    figures,
    message::{flag, say},
    results::{Cells, Figures, Plain, Quantity, Sheet, Summary},
    spec::Spec,
    wording,
};

pub(crate) fn run(spec: &Spec, seed: u64) -> Result<Plain> {
    let Some((design, rows)) = spec.design.zip(spec.n) else {
        return Err(Error::setting_fault(say![
            "simulate needs a design and ",
            flag("n")
        ]));
    };
    // With no data, whatever fails is the fault of a setting.
    let (sample, truth) = designs::draw(design, rows, spec, &mut Stream::new(seed, 0))
        .map_err(|error| Error::setting_fault(error.parts()))?;
    let (sample, truths) = (Arc::new(sample), truth.iter().map(|(_, value)| value));
    require(
        sample
            .response
            .iter()
            .chain(truths)
            .all(|value| value.is_finite()),
        say!["the values grow too large to hold as numbers"; "use a smaller ", flag("tail-index")],
    )?;

    let line = |(quantity, value): &(Quantity, f64)| {
        [wording::capitalised(&quantity.phrase()), number(*value)]
    };
    let table = Table::new([format!("Truth{}", designs::place(design)), "Value".into()]);
    let summary = Summary {
        title: "Simulation".into(),
        headline: format!("Drew {} rows of the {design} design.", count(rows)),
        tables: vec![table.rows(truth.iter().map(line))],
        facts: vec![("Seed".into(), seed.to_string().into())],
        ..Summary::default()
    };
    let entry = |(quantity, value): &(Quantity, f64)| json!({ "measure": quantity.code(), "level": quantity.level().map(Level::get), "value": value });
    let json = json!({
        "n": rows,
        "design": design.to_string(),
        "seed": seed,
        "truth": truth.iter().map(entry).collect::<Vec<_>>(),
        "basis": sample.basis,
        "warnings": [],
    });
    let drawn = sample.clone();
    Ok(Plain {
        summary,
        json,
        sheet: Box::new(move || sheet(&sample)),
        figures: Box::new(move || draw(&drawn.response)),
        leading: None,
    })
}

fn sheet(sample: &Specimen) -> Sheet {
    let mut sheet = Sheet::default().with("y", Cells::Numbers(sample.response.clone()));
    if let Some(others) = &sample.others {
        for column in 0..others.column_count() {
            sheet = sheet.with(others.name(column), Cells::Numbers(others.column(column)));
        }
    }
    sheet
}

fn draw(response: &[f64]) -> Figures {
    let figure = Figure::new("The response", Axis::linear("Row"), Axis::linear("y")).with(
        figures::cloud((1..).map(f64::from).zip(response.iter().copied())),
    );
    Figures {
        results: vec![figure.wide()],
        diagnostics: Vec::new(),
    }
}
