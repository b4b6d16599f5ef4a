//! From a request and a table to results.

use crate::{
    analysis::{Analysis, Part},
    control::Control,
    error::{Error, Result, require},
    frame::{self, Data, Inputs, NewRows, Parts, Points},
    message::{flag, say, value},
    methods::{self, Fitted, Job},
    model::{Fit, Subject},
    origin::Frame,
    results::{Answer, Record},
    spec::{Ask, Command, Spec},
};

/// Runs a command on a table.
///
/// # Errors
/// If the settings or the table are at fault, or the method has no estimate to give. With
/// [`Spec::by`], only if that is so for every group.
pub fn fit(spec: &Spec, frame: &Frame, control: &Control) -> Result<Analysis> {
    spec.validate()?;
    require(
        !matches!(spec.command, Command::Predict | Command::Simulate),
        say![value(spec.command), " is not a fit"; "call Model::estimate or simulate"],
    )?;
    let ask = Ask::new(spec)?;
    control.run(|| {
        if spec.command == Command::Curves {
            let curves = methods::curves::cut(spec, frame)?;
            return Ok(Analysis::whole((Box::new(curves), None), ask, control));
        }
        match frame::read(spec, frame)? {
            Parts::Whole(data) => {
                let at = read_points(spec, Some(&data))?.and_then(Inputs::into_whole);
                Ok(Analysis::whole(
                    fit_rows(Job { spec, control }, data, at)?,
                    ask,
                    control,
                ))
            }
            Parts::Groups(groups) => {
                let at = read_points(spec, groups.iter().find_map(|(_, data)| data.as_ref().ok()))?;
                let by = spec.by.as_deref().unwrap_or_default();
                Analysis::of_groups(by, groups, ask, control, |group, data, control| {
                    // A group that has no points of its own gets the typical ones.
                    let at = at.as_ref().and_then(|at| at.of(group)).transpose()?;
                    fit_rows(Job { spec, control }, data?, at)
                })
            }
        }
    })
}

/// Draws the sample that a [`Command::Simulate`] asks for. It is the table of the results.
///
/// # Errors
/// If the settings are at fault.
pub fn simulate(spec: &Spec, control: &Control) -> Result<Analysis> {
    spec.validate()?;
    let sample = control.run(|| methods::simulate::run(spec, control.seed()))?;
    Ok(Analysis::whole(
        (Box::new(sample), None),
        Ask::new(spec)?,
        control,
    ))
}

/// Reads `--at` before the fit, so that a long fit is not lost to a fault there.
fn read_points(spec: &Spec, data: Option<&Data>) -> Result<Option<Inputs>> {
    let read = |(frame, data): (&Frame, &Data)| {
        let (reader, columns) = (spec.reading.second_reader(), data.schema.roles());
        Inputs::read(frame, &reader, &columns, spec.by.as_deref(), false)
            .map_err(|error| error.during(format!("in the points of {}", frame.name())))
    };
    spec.at.as_ref().zip(data).map(read).transpose()
}

fn fit_rows(job: Job, data: Data, at: Option<NewRows>) -> Result<Part> {
    // Dropped rows may be the cause of a failure.
    let notes = data.remarks.all();
    let explain = |error: Error| error.with_notes(notes.clone());
    if job.spec.command == Command::Backtest {
        let backtest = methods::backtest::run(job, data).map_err(explain)?;
        return Ok((Box::new(backtest), None));
    }

    let subject = Subject::new(&data, job.spec.paper);
    let record = Record {
        n: data.response().len(),
        warnings: data.warnings(),
        ..Record::default()
    };
    let mut answer = Answer::new(
        &subject.response,
        subject.transform,
        Ask::new(job.spec)?,
        record,
    );
    (answer.facts, answer.notes) = (data.facts(), data.remarks.notes.clone());
    answer.points = at.map(|rows| Points::new(rows, &data.schema).into());
    let method = Fitted::fit(job, data, &mut answer).map_err(explain)?;
    if job.spec.paper {
        answer.fact("Estimator", say!["as published (", flag("paper"), ")"]);
    }
    let fit = Fit {
        subject,
        record: answer.record.clone(),
        method,
    };
    fit.answer(answer, job.control)
}
