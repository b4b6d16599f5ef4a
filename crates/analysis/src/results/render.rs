//! A model's finished answer, in each form.

use std::io::Write;

use evt_core::Level;
use evt_table::CsvWriter;

use super::{
    answer::Answer,
    by_point, describe,
    estimates::{Batch, Estimates},
    json,
    outcome::{Leading, Outcome},
    quantity::Quantity,
    row::Row,
    sheet::{Cells, Sheet},
    summary::{Figures, Summary},
};
use crate::{control::Control, error::Result};

pub(crate) struct Answered(Estimates);

impl Answered {
    /// Fails if the answer holds no estimate at all.
    pub(crate) fn new(answer: Answer, control: &Control) -> Result<Self> {
        Estimates::new(answer, control).map(Self)
    }

    /// A line for each row. One with no estimate has empty cells, so that none goes unnoticed.
    fn sheet_of(&self, rows: &[Row]) -> Sheet {
        let answer = &self.0.answer;
        let numbers = |of: &dyn Fn(&Row) -> Option<f64>| {
            Cells::Numbers(rows.iter().map(|row| of(row).unwrap_or(f64::NAN)).collect())
        };
        let limit = |side: usize| numbers(&|row| Some(row.estimate()?.limits()?[side]));
        let codes = |row: &Row| {
            let points = answer.findings.points.as_ref().zip(row.point);
            let unseen = points.and_then(|(points, point)| points.unseen_levels(point).next());
            let codes = unseen
                .iter()
                .map(|notice| notice.code())
                .chain(row.codes().map(|code| -> &str { code }));
            codes.collect::<Vec<_>>().join(" ")
        };
        let sheet = Sheet::default()
            .with(
                "response",
                Cells::from_texts(
                    rows.iter()
                        .map(|row| row.response().unwrap_or(&answer.findings.response)),
                ),
            )
            .with(
                "point",
                numbers(&|row| Some(self.0.number(row.point)? as f64)),
            )
            .with(
                "measure",
                Cells::from_texts(rows.iter().map(|row| row.quantity.code())),
            )
            .with(
                "level",
                numbers(&|row| row.quantity.level().map(Level::get)),
            )
            .with("value", numbers(&|row| Some(row.estimate()?.value())))
            .with("lower", limit(0))
            .with("upper", limit(1))
            .with("warnings", Cells::from_texts(rows.iter().map(codes)));
        let parts = rows
            .iter()
            .map(|row| row.quantity.part().unwrap_or_default());
        let sheet = match answer.rows.iter().any(|row| row.quantity.part().is_some()) {
            true => sheet.with("part", Cells::from_texts(parts)),
            false => sheet,
        };
        let arguments = Quantity::ARGUMENTS.into_iter().enumerate();
        arguments
            .filter(|_| answer.ask.goes_beyond_levels())
            .fold(sheet, |sheet, (at, name)| {
                sheet.with(name, numbers(&|row| row.quantity.arguments()[at]))
            })
    }
}

impl Outcome for Answered {
    fn summary(&self, control: &Control) -> Result<Summary> {
        describe::summary(&self.0, control)
    }

    fn figures(&self, control: &Control) -> Result<Figures> {
        control.run(|| match &self.0.answer.findings.draw {
            Some(draw) => draw(&self.0.answer),
            None => by_point::draw(&self.0, control),
        })
    }

    fn write_json(&self, out: &mut dyn Write, control: &Control) -> Result<()> {
        json::write(out, &self.0, control)
    }

    fn sheet(&self, control: &Control) -> Result<Sheet> {
        if let Some(draws) = &self.0.answer.draws {
            return Ok(draws.clone());
        }
        let mut whole = Sheet::default();
        let append = |part| {
            whole.append(part);
            Ok(())
        };
        self.0
            .stream(control, |batch| self.sheet_of(&batch.rows), append)?;
        Ok(whole)
    }

    fn write_csv(&self, out: &mut dyn Write, control: &Control) -> Result<()> {
        if let Some(draws) = &self.0.answer.draws {
            return Ok(draws.write_csv(out)?);
        }
        self.sheet_of(&[]).write_csv(&mut *out)?;
        let spell = |batch: Batch| {
            let mut text = Vec::new();
            self.sheet_of(&batch.rows)
                .write_rows(CsvWriter::without_header(&mut text))
                .map(|()| text)
        };
        self.0
            .stream(control, spell, |text| Ok(out.write_all(&text?)?))
    }

    fn rows(&self, control: &Control) -> Result<Vec<Row>> {
        let mut all = Vec::new();
        let extend = |rows| {
            all.extend(rows);
            Ok(())
        };
        self.0
            .stream(control, |batch| self.0.numbered(batch).rows, extend)?;
        Ok(all)
    }

    fn fitted(&self) -> Option<Result<Sheet>> {
        let answer = &self.0.answer;
        answer.findings.fitted.as_ref().map(|list| list(answer))
    }

    fn leading(&self) -> Option<Leading> {
        let (answer, (row, estimate)) = (&self.0.answer, describe::leading(&self.0)?);
        Some(Leading {
            phrase: row
                .quantity
                .phrase_of(&answer.findings.response, answer.findings.transform),
            unit: row.quantity.unit(answer.findings.transform.unit()),
            sign: answer.findings.transform.sign(),
            estimate: estimate.clone(),
            rows: answer.findings.record.n,
        })
    }
}
