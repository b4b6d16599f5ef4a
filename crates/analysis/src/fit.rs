//! From a request and a table to results.

use crate::{
    analysis::{Analysis, Part},
    control::Control,
    error::{Error, Result, require},
    frame::{self, Books, Clock, Data, Inputs, NewRows, Parts, Points},
    message::{flag, say, value},
    methods::{self, Job, inflation},
    model::{Fit, Subject},
    notice::Notice,
    origin::Frame,
    plan::{self, Plan},
    results::{Answer, Findings, Record},
    spec::{Ask, Command, Inflation, Spec},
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
    if spec.command == Command::Annual {
        ask.terms.treaties(&ask.layers)?;
    }
    control.run(|| {
        if spec.command == Command::Curves {
            let curves = methods::curves::cut(spec, frame)?;
            return Ok(Analysis::whole((Box::new(curves), None), ask, control));
        }
        if let Some(positions) = &spec.positions {
            return of_books(spec, Books::read(spec, frame, positions)?, &ask, control);
        }
        let parts = frame::read(spec, frame)?;
        if spec.command == Command::Backtest {
            let plan = plan::backtest(spec)?;
            return each_part(parts, spec, &ask, control, |_, data, control| {
                let notes = data.remarks.all();
                let outcome = plan.run(data, None, &ask, control);
                Ok((
                    Box::new(outcome.map_err(|error| error.with_notes(notes))?),
                    None,
                ))
            });
        }
        let groups = parts.readable();
        let first = groups.first().map(|&(_, data)| data);
        let at = read_points(spec, spec.at.as_ref(), first)?;
        let against = read_points(spec, spec.against.as_ref(), first)?;
        let (plan, doubt) = Plan::new(spec, &groups, control.seed())?;
        let fitting = Fitting {
            plan,
            doubt,
            paper: spec.paper,
            inflation: spec.inflation.filter(|_| spec.command != Command::Annual),
            ask: &ask,
        };
        each_part(parts, spec, &ask, control, |group, data, control| {
            // A group that has no points of its own gets the typical ones.
            let at = at.as_ref().and_then(|at| at.of(group)).transpose()?;
            let none =
                || Error::data(say![flag("against"), " has no row of this group"; "add one"]);
            let against = against
                .as_ref()
                .map(|rows| rows.of(group).ok_or_else(none)?);
            fitting.run(data, at, against.transpose()?, control)
        })
    })
}

/// Fits all the books together, or backtests each by itself.
fn of_books(spec: &Spec, books: Books, ask: &Ask, control: &Control) -> Result<Analysis> {
    if spec.command == Command::Portfolio {
        let part = methods::portfolio::fit(books, ask, control)?;
        return Ok(Analysis::whole(part, ask.clone(), control));
    }
    let plan = plan::backtest(spec)?;
    let run = |name: &str, amounts: &[f64], control: &Control| -> Result<Part> {
        let data = Data::of_book(&books, name, amounts)?;
        let outcome = plan.run(data, Some((&books.history, amounts)), ask, control)?;
        Ok((Box::new(outcome), None))
    };
    if let [(name, amounts)] = &books.books[..] {
        return Ok(Analysis::whole(
            run(name, amounts, control)?,
            ask.clone(),
            control,
        ));
    }
    let each = books
        .books
        .iter()
        .map(|(name, amounts)| (name.clone(), &amounts[..]));
    Analysis::of_groups("book", each.collect(), ask.clone(), control, run)
}

/// Works on all the rows, under an empty name, or else on each group.
fn each_part(
    parts: Parts<Data>,
    spec: &Spec,
    ask: &Ask,
    control: &Control,
    work: impl Fn(&str, Data, &Control) -> Result<Part> + Sync,
) -> Result<Analysis> {
    match parts {
        Parts::Whole(data) => Ok(Analysis::whole(
            work("", data, control)?,
            ask.clone(),
            control,
        )),
        Parts::Groups(groups) => {
            let by = spec.by.as_deref().unwrap_or_default();
            Analysis::of_groups(by, groups, ask.clone(), control, |group, data, control| {
                work(group, data?, control)
            })
        }
    }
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

/// Reads `--at` or `--against` before the fit, so that a long fit is not lost to a fault there.
fn read_points(spec: &Spec, frame: Option<&Frame>, data: Option<&Data>) -> Result<Option<Inputs>> {
    let read = |(frame, data): (&Frame, &Data)| {
        let (reader, columns) = (
            Clock::of_data(data).reader(spec.reading.second_reader()),
            frame::roles(&data.schema),
        );
        Inputs::read(frame, &reader, &columns, spec.by.as_deref(), false)
            .map_err(|error| error.during(format!("in the points of {}", frame.name())))
    };
    frame.zip(data).map(read).transpose()
}

/// The point that the others are compared with.
fn lone_point(rows: NewRows, data: &Data, findings: &mut Findings) -> Result<Vec<f64>> {
    let points = Points::new(rows, &data.schema, Clock::of_data(data));
    if points.count() != 1 {
        return Err(Error::data(
            say![flag("against"), " has ", value(points.count()), " rows"; "give it one"],
        ));
    }
    let point = Vec::from_iter(points.coded(0));
    let cells = data.schema.covariates().iter().zip(&point);
    let cells = cells.map(|(one, &coded)| format!("{} = {}", one.name, frame::show(one, coded)));
    findings.fact("Against", Vec::from_iter(cells).join(", "));
    findings.remark(&points.remarks);
    let unseen = points.unseen_levels(0).map(|notice| Notice {
        point: None,
        ..notice
    });
    findings.record.warnings.extend(unseen);
    Ok(point)
}

/// What the fits of all the groups share.
struct Fitting<'a> {
    plan: Plan,
    /// About the choice of that plan.
    doubt: Option<Notice>,
    paper: bool,
    /// What is done to the rows before the method sees them. `annual` does that itself.
    inflation: Option<Inflation>,
    ask: &'a Ask,
}

impl Fitting<'_> {
    fn run(
        &self,
        mut data: Data,
        at: Option<NewRows>,
        against: Option<NewRows>,
        control: &Control,
    ) -> Result<Part> {
        self.plan.prepare(&mut data);
        // Dropped rows may be the cause of a failure.
        let notes = data.remarks.all();
        let explain = |error: Error| error.with_notes(notes.clone());
        if let Some(fault) = &data.date_fault
            && !self.ask.return_periods.is_empty()
            && self.ask.per_year.is_none()
        {
            return Err(fault.clone());
        }
        let subject = Subject::new(&data, self.paper);
        let record = Record {
            n: data.response().len(),
            warnings: data
                .warnings()
                .into_iter()
                .chain(self.doubt.clone())
                .collect(),
            ..Record::default()
        };
        let mut findings = Findings::new(&subject.response, subject.transform, record);
        (findings.facts, findings.notes) = (data.facts(), data.remarks.notes.clone());
        findings.points =
            at.map(|rows| Points::new(rows, &data.schema, Clock::of_data(&data)).into());
        Clock::of_data(&data).record(&mut findings);
        if let Some(rate) = self.inflation {
            inflation::restate(&mut data, rate, self.plan.exposure(), &mut findings)
                .map_err(explain)?;
        }
        let span = data.span();
        let against = against
            .map(|rows| lone_point(rows, &data, &mut findings))
            .transpose()?;
        let job = Job {
            confidence: self.ask.confidence,
            control,
        };
        let method = self.plan.fit(job, data, &mut findings).map_err(explain)?;
        if self.paper {
            findings.fact("Estimator", say!["as published (", flag("paper"), ")"]);
        }
        let record = findings.record.clone();
        let fit = Fit {
            subject,
            record,
            span: Some(span),
            outdated: None,
            method,
        };
        let mut answer = Answer::new(findings, self.ask.clone());
        answer.against = against;
        fit.answer(answer, control)
    }
}
