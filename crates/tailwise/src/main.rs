//! The `tailwise` command: arguments in, results out. Everything between is in [`analysis`].

mod arguments;
mod failure;
mod files;
mod progress;
mod streams;

use std::{env, process::ExitCode};

use analysis::{Analysis, Command, Control, Frame, Model};

use crate::{
    arguments::{Invocation, Request},
    failure::Failure,
    files::Files,
    progress::Bar,
};

fn main() -> ExitCode {
    match arguments::parse().and_then(run) {
        Ok(()) | Err(Failure::ClosedPipe) => ExitCode::SUCCESS,
        Err(Failure::Usage(message)) => {
            streams::tell("error", message);
            ExitCode::from(2)
        }
        Err(Failure::Other(message, notes)) => {
            notes
                .iter()
                .for_each(|note| streams::tell("note", note.message()));
            streams::tell("error", message);
            ExitCode::FAILURE
        }
    }
}

fn run(invocation: Invocation) -> Result<(), Failure> {
    let request = match invocation {
        Invocation::Completions(script) => {
            return streams::print(|out| Ok(out.write_all(&script)?));
        }
        Invocation::Analyse(request) => request,
    };
    request.spec.validate()?;
    let files = Files::plan(&request)?;
    let bar = Bar::new();
    let analysis = analyse(&request, &bar.follow(request.control.clone()))?;
    deliver(&analysis, &request, files, bar)
}

fn analyse(request: &Request, control: &Control) -> analysis::Result<Analysis> {
    let (spec, frame) = (&request.spec, request.file.as_ref().map(Frame::from_path));
    match (&request.model, frame) {
        (Some(model), frame) => Model::open(model)?.estimate(spec, frame.as_ref(), control),
        (None, Some(frame)) => analysis::fit(spec, &frame, control),
        (None, None) => analysis::simulate(spec, control),
    }
}

/// Writes the files that were asked for, all or none, and then prints the results.
fn deliver(
    analysis: &Analysis,
    request: &Request,
    mut files: Files,
    bar: Bar,
) -> Result<(), Failure> {
    let asks_nothing = request.outputs().next().is_none() && !request.json;
    let is_a_sample = request.spec.command == Command::Simulate || request.spec.draws.is_some();
    let prints_csv = request.prints_csv() || (is_a_sample && asks_nothing);
    if let Some(path) = &request.save {
        files.write(path, |out| {
            Ok(out.write_all(&analysis.model()?.to_bytes()?)?)
        })?;
    }
    if let Some(path) = request.out.as_ref().filter(|_| !prints_csv) {
        files.write(path, |out| analysis.write_csv(out))?;
    }
    if let Some(path) = &request.fitted {
        files.write(path, |out| analysis.write_fitted(out))?;
    }
    if let Some(path) = &request.report {
        files.write(path, |out| {
            Ok(out.write_all(analysis.to_html(&command_line())?.as_bytes())?)
        })?;
    }
    let printed = if prints_csv {
        streams::print(|out| analysis.write_csv(out))
    } else if request.json {
        streams::print(|out| analysis.write_json(out))
    } else {
        Ok(())
    };
    // Whatever went through the points has gathered their warnings, so these come second.
    let (notes, warnings) = (analysis.notes()?, analysis.warnings()?);
    drop(bar);
    notes
        .iter()
        .for_each(|note| streams::tell("note", note.message()));
    warnings
        .iter()
        .for_each(|warning| streams::tell("warning", warning.message()));
    if matches!(printed, Ok(()) | Err(Failure::ClosedPipe)) {
        files.commit()?;
    }
    if prints_csv || request.json {
        return printed;
    }
    streams::print(|out| Ok(out.write_all(analysis.to_text()?.as_bytes())?))
}

/// The arguments of this run, quoted for a POSIX shell.
fn command_line() -> String {
    let is_plain = |c: char| c.is_alphanumeric() || "-_./,:=+@%".contains(c);
    let quote = |word: &str| {
        if !word.is_empty() && word.chars().all(is_plain) {
            format!(" {word}")
        } else {
            format!(" '{}'", word.replace('\'', r"'\''"))
        }
    };
    let arguments = env::args_os()
        .skip(1)
        .map(|word| quote(&word.to_string_lossy()));
    format!("tailwise{}", arguments.collect::<String>())
}
