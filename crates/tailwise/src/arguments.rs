//! The command line, which is made from the library's list of settings.

use std::{
    num::NonZeroUsize,
    path::{Path, PathBuf},
};

use analysis::{Command, Control, Frame, Setting, Shape, Spec};
use clap::{
    Arg, ArgAction, ArgMatches,
    builder::{PossibleValue, TypedValueParser},
    value_parser,
};
use clap_complete::Shell;

use crate::failure::Failure;

pub(crate) enum Invocation {
    Analyse(Box<Request>),
    /// The script to print.
    Completions(Vec<u8>),
}

pub(crate) struct Request {
    pub(crate) spec: Spec,
    pub(crate) control: Control,
    pub(crate) file: Option<PathBuf>,
    pub(crate) model: Option<PathBuf>,
    pub(crate) json: bool,
    pub(crate) out: Option<PathBuf>,
    pub(crate) fitted: Option<PathBuf>,
    pub(crate) report: Option<PathBuf>,
    pub(crate) save: Option<PathBuf>,
}

impl Request {
    pub(crate) fn inputs(&self) -> impl Iterator<Item = &Path> {
        let Spec {
            at,
            against,
            positions,
            exposure,
            ..
        } = &self.spec;
        let tables = [at, against, positions, exposure].map(|frame| frame.as_ref()?.path());
        [self.file.as_deref(), self.model.as_deref()]
            .into_iter()
            .chain(tables)
            .flatten()
    }

    /// `--out` comes first.
    pub(crate) fn outputs(&self) -> impl Iterator<Item = &PathBuf> {
        [&self.out, &self.fitted, &self.report, &self.save]
            .into_iter()
            .flatten()
    }

    pub(crate) fn prints_csv(&self) -> bool {
        self.out
            .as_ref()
            .is_some_and(|path| path.as_os_str() == "-")
    }
}

pub(crate) fn parse() -> Result<Invocation, Failure> {
    let all = parser().get_matches();
    let (name, matches) = all.subcommand().unwrap_or(("", &all));
    if let Ok(command) = name.parse() {
        return Ok(Invocation::Analyse(request(command, matches)?.into()));
    }
    // The generator panics if a write fails, so it never gets the real output.
    let mut script = Vec::new();
    if let Some(&shell) = matches.get_one::<Shell>("shell") {
        clap_complete::generate(shell, &mut parser(), "tailwise", &mut script);
    }
    Ok(Invocation::Completions(script))
}

fn request(command: Command, matches: &ArgMatches) -> Result<Request, Failure> {
    let path = |name| matches.try_get_one::<PathBuf>(name).ok().flatten().cloned();
    let mut spec = Spec::new(command);
    for setting in command.settings() {
        let name = setting.name();
        if name == "at" {
            spec.at = path(name).map(Frame::from_path);
        } else if name == "positions" {
            spec.positions = path(name).map(Frame::from_path);
        } else if name == "against" {
            spec.against = path(name).map(Frame::from_path);
        } else if setting.shape() == Shape::Switch {
            spec.set(name, &[matches.get_flag(name).to_string()])?;
        } else if let Some(values) = matches.get_many::<String>(name) {
            spec.set(name, &values.collect::<Vec<_>>())?;
        }
    }
    let mut control = Control::new().with_threads(matches.get_one("threads").copied());
    if let Some(&seed) = matches.get_one("seed") {
        control = control.with_seed(seed);
    }
    Ok(Request {
        spec,
        control,
        file: path("file"),
        model: path("saved"),
        json: matches.get_flag("json"),
        out: path("out"),
        fitted: path("fitted"),
        report: path("report"),
        save: path("save"),
    })
}

fn parser() -> clap::Command {
    let running = |name: &'static str, help: &'static str| {
        Arg::new(name)
            .long(name)
            .value_name("N")
            .global(true)
            .help_heading("Running")
            .help(help)
    };
    let completions = clap::Command::new("completions")
        .about("Print a completion script for a shell")
        .arg(Arg::new("shell").required(true).value_parser(value_parser!(Shell)).help("The shell to complete in"))
        .after_help("Example:\n  tailwise completions bash > ~/.local/share/bash-completion/completions/tailwise");
    clap::Command::new("tailwise")
        .version(env!("CARGO_PKG_VERSION"))
        .about("Estimates how bad rare outcomes get, given what is known today")
        .after_help(
            "Example:\n  tailwise risk data/ecb_euro_rates.csv --y USD --prices --report risk.html",
        )
        .max_term_width(100)
        .subcommand_required(true)
        .arg_required_else_help(true)
        .arg(
            running(
                "threads",
                "Threads to use; results do not depend on it [default: all cores]",
            )
            .value_parser(value_parser!(NonZeroUsize)),
        )
        .arg(
            running("seed", "Seed of whatever is random [default: 1]")
                .value_parser(value_parser!(u64)),
        )
        .subcommands(Command::ALL.iter().copied().map(subcommand))
        .subcommand(completions)
}

fn subcommand(command: Command) -> clap::Command {
    let path = |name: &'static str, value_name: &'static str, help: &'static str| {
        Arg::new(name)
            .value_name(value_name)
            .value_parser(value_parser!(PathBuf))
            .help(help)
    };
    let inputs = match command {
        Command::Simulate => vec![],
        Command::Predict => vec![
            path("saved", "MODEL.json", "A model that --save wrote").required(true),
            path("file", "FILE", "Points at which to estimate, or later values of a series; columns are matched by name"),
        ],
        _ => vec![path("file", "FILE", "Delimited text, a workbook or Parquet, perhaps compressed; or - for standard input").required(true)],
    };
    let out = match command {
        Command::Backtest => {
            "Write each forecast beside its date and outcome as CSV; - is standard output"
        }
        Command::Curves => "Write the curves here; - is standard output",
        Command::Simulate => {
            "Write the sample here and print its true risk [default: print the sample]"
        }
        _ => "Write the results as CSV; - is standard output",
    };
    let mut outputs = vec![
        Arg::new("json")
            .action(ArgAction::SetTrue)
            .help("Print JSON in place of the summary"),
        path("out", "FILE.csv", out).required(command == Command::Curves),
        path(
            "report",
            "FILE.html",
            "Write a self-contained report with figures",
        ),
    ];
    outputs.extend((command == Command::Cmes).then(|| {
        path(
            "fitted",
            "FILE.csv",
            "With --model auto: write each date's fitted shortfall and CoVaR as CSV",
        )
    }));
    outputs.extend(command.makes_model().then(|| {
        path(
            "save",
            "MODEL.json",
            "Save the model, for `tailwise predict`",
        )
    }));
    let as_flag = |arg: Arg| {
        let name = arg.get_id().as_str().to_owned();
        arg.long(name).help_heading("Output")
    };
    let examples: Vec<_> = examples(command)
        .iter()
        .map(|line| format!("\n  tailwise {command} {line}"))
        .collect();
    clap::Command::new(command.name())
        .about(command.about())
        .args(inputs)
        .args(command.settings().map(argument))
        .args(outputs.into_iter().map(as_flag))
        .after_help(format!("Examples:{}", examples.concat()))
}

fn argument(setting: Setting) -> Arg {
    let name = setting.name();
    let mut arg = Arg::new(name)
        .help(setting.help())
        .required(setting.is_required());
    if name != "design" {
        arg = arg.long(name).help_heading(setting.heading());
    }
    let action = match setting.shape() {
        Shape::Switch => return arg.action(ArgAction::SetTrue),
        Shape::Many => ArgAction::Append,
        _ => ArgAction::Set,
    };
    let may_start_with_dash = matches!(name, "missing" | "zero" | "layer" | "exceeds");
    arg = arg
        .action(action)
        .value_name(setting.value_name())
        .allow_negative_numbers(true)
        .allow_hyphen_values(may_start_with_dash);
    match name {
        "at" | "against" | "positions" => arg.value_parser(value_parser!(PathBuf)),
        _ => arg.value_parser(Text(setting)),
    }
}

/// Passes a value on for the library to judge, and offers its choices to help and completions.
#[derive(Clone)]
struct Text(Setting);

impl TypedValueParser for Text {
    type Value = String;

    fn parse_ref(
        &self,
        command: &clap::Command,
        arg: Option<&Arg>,
        value: &std::ffi::OsStr,
    ) -> Result<String, clap::Error> {
        clap::builder::StringValueParser::new().parse_ref(command, arg, value)
    }

    fn possible_values(&self) -> Option<Box<dyn Iterator<Item = PossibleValue> + '_>> {
        let choices = Some(self.0.choices()).filter(|choices| !choices.is_empty())?;
        Some(Box::new(choices.into_iter().map(|(word, meaning)| {
            PossibleValue::new(word).help(meaning)
        })))
    }
}

fn examples(command: Command) -> &'static [&'static str] {
    match command {
        Command::Risk => &[
            "policies.csv --y claim --x age,income,region --report risk.html",
            "data/ecb_euro_rates.csv --y USD --prices --horizon 10",
        ],
        Command::Tail => &[
            "claims.csv --y amount --level 0.99 --level 0.999",
            "claims.csv --y amount --limit-column limit --layer 1e6..5e6",
            "rain.csv --y mm --return-period 10,100",
        ],
        Command::Expectile => &[
            "data/ecb_euro_rates.csv --y USD --prices --model garch --report risk.html",
            "policies.csv --y claim --x age,income --model linear --at quotes.csv",
        ],
        Command::Backtest => {
            &["data/ecb_euro_rates.csv --y USD --prices --model auto,garch --window 1000"]
        }
        Command::Curves => &["minutes.csv --x btc --y eth --block 1d --absolute --out curves.csv"],
        Command::Fepls => &["curves.csv --y y --x 3.. --report fepls.html"],
        Command::Tidr => &["tornadoes.csv --y loss --x length,width --report tidr.html"],
        Command::Cmes => &["stocks.csv --y JPM,BAC,KO --given SP500 --prices --x VIX --lag 1"],
        Command::Portfolio => {
            &["prices.csv --positions book.csv --prices --level 0.99 --shock SP500=-0.1"]
        }
        Command::Annual => &[
            "claims.csv --y amount --inflation 0.04 --exposure premiums.csv --report year.html",
            "claims.csv --y amount --layer 1e6..5e6 --reinstatements 2",
        ],
        Command::Predict => &["model.json new.csv --out risk.csv"],
        _ => &["garch --n 2000 | tailwise expectile - --y y --model garch"],
    }
}
