//! The options that several commands share.

use std::{fmt, path::PathBuf, str::FromStr};

use clap::{Args, builder::BoolishValueParser};
use evt_core::Level;
use evt_table::{DateOrder, Decimal, Reader, Separator};

/// A mistake in the arguments that the parser cannot see. It ends the run with exit code 2.
#[derive(Debug)]
pub(crate) struct Usage(pub(crate) String);

impl fmt::Display for Usage {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&self.0)
    }
}

impl std::error::Error for Usage {}

/// Refuses arguments unless `allowed`.
pub(crate) fn require(allowed: bool, otherwise: impl Into<String>) -> Result<(), Usage> {
    if allowed {
        Ok(())
    } else {
        Err(Usage(otherwise.into()))
    }
}

/// Applies a setter only when the user gave its option.
pub(crate) trait SetIfGiven: Sized {
    fn set<T>(self, value: Option<T>, setter: impl FnOnce(Self, T) -> Self) -> Self {
        match value {
            Some(value) => setter(self, value),
            None => self,
        }
    }
}

impl<S> SetIfGiven for S {}

pub(crate) fn level(text: &str) -> Result<Level, String> {
    let probability = text.parse().ok().and_then(|number| Level::new(number).ok());
    probability.ok_or_else(|| "it must lie strictly between 0 and 1; write 99% as 0.99".into())
}

pub(crate) fn positive(text: &str) -> Result<f64, String> {
    let number = text
        .parse()
        .ok()
        .filter(|number: &f64| number.is_finite() && *number > 0.0);
    number.ok_or_else(|| "it must be a number above 0".into())
}

pub(crate) fn pair<T: FromStr>(text: &str) -> Result<(T, T), String> {
    let parse =
        |(first, second): (&str, &str)| first.trim().parse().ok().zip(second.trim().parse().ok());
    text.split_once(',')
        .and_then(parse)
        .ok_or_else(|| "it must be two numbers with a comma between".into())
}

#[derive(Debug, Args)]
pub(crate) struct Input {
    /// A delimited text file (perhaps gzipped), an Excel workbook, or - for standard input
    #[arg(help_heading = None)]
    pub(crate) file: PathBuf,

    /// Treat the response as prices, and analyse the log-losses -ln(price / previous price)
    #[arg(long)]
    pub(crate) prices: bool,

    /// Negate the response, to analyse its lower tail
    #[arg(long)]
    pub(crate) lower_tail: bool,

    #[command(flatten)]
    pub(crate) dialect: Dialect,
}

#[derive(Debug, Args)]
#[command(next_help_heading = "Covariates")]
pub(crate) struct Conditioning {
    /// Pair each row with the covariates of L rows earlier
    #[arg(long, value_name = "L", default_value_t = 0, requires = "x")]
    pub(crate) lag: usize,

    /// Estimate at each row of this file, matching columns by name [default: a few typical points]
    #[arg(long, value_name = "FILE", requires = "x")]
    pub(crate) at: Option<PathBuf>,
}

#[derive(Debug, Clone, Args)]
#[command(next_help_heading = "Estimates")]
pub(crate) struct Risk {
    /// Level of the risk measures; repeat it for several
    #[arg(long = "level", value_name = "P", default_value = "0.995", value_parser = level, value_delimiter = ',')]
    pub(crate) levels: Vec<Level>,

    /// Confidence of the intervals
    #[arg(long, value_name = "C", default_value = "0.95", value_parser = level)]
    pub(crate) confidence: Level,

    /// Use the estimator exactly as published, in place of the recommended one
    #[arg(long)]
    pub(crate) paper: bool,
}

#[derive(Debug, Args)]
#[command(next_help_heading = "Output")]
pub(crate) struct Outputs {
    /// Print JSON in place of the summary
    #[arg(long)]
    pub(crate) json: bool,

    /// Write the results as CSV
    #[arg(long, value_name = "FILE.csv")]
    pub(crate) out: Option<PathBuf>,

    /// Write a self-contained report with figures
    #[arg(long, value_name = "FILE.html")]
    pub(crate) report: Option<PathBuf>,
}

/// What every fitting command takes beside its own options.
#[derive(Debug, Args)]
pub(crate) struct Fitting {
    #[command(flatten)]
    pub(crate) risk: Risk,

    #[command(flatten)]
    pub(crate) outputs: Outputs,

    /// Save the model, for `tailwise predict`
    #[arg(long, value_name = "MODEL.json", help_heading = "Output")]
    pub(crate) save: Option<PathBuf>,

    #[command(flatten, next_help_heading = "Response")]
    pub(crate) input: Input,
}

#[derive(Debug, Args)]
#[command(next_help_heading = "Reading (worked out from the file unless given)")]
pub(crate) struct Dialect {
    /// Sheet of a workbook, by name or number
    #[arg(long)]
    sheet: Option<String>,

    /// Text encoding, such as windows-1251
    #[arg(long, value_name = "NAME")]
    encoding: Option<String>,

    /// Between cells: comma, semicolon, tab, pipe, space or none
    #[arg(long, value_name = "NAME")]
    separator: Option<Separator>,

    /// Decimal mark: point or comma
    #[arg(long, value_name = "MARK")]
    decimal: Option<Decimal>,

    /// Whether the first line names the columns
    #[arg(long, value_name = "yes|no", value_parser = BoolishValueParser::new(), hide_possible_values = true)]
    header: Option<bool>,

    /// Lines to ignore at the top
    #[arg(long, value_name = "N")]
    skip: Option<usize>,

    /// A further mark for a missing value, such as -999; repeat it for several
    #[arg(long, value_name = "TEXT", allow_hyphen_values = true)]
    missing: Vec<String>,

    /// Column of dates, or none to keep the order of the file
    #[arg(long, value_name = "COL")]
    pub(crate) date: Option<String>,

    /// How to read 01/02/03: dmy, mdy or ymd
    #[arg(long, value_name = "ORDER")]
    date_order: Option<DateOrder>,
}

impl Dialect {
    pub(crate) fn reader(&self) -> Reader {
        self.second_reader()
            .set(self.sheet.as_deref(), Reader::sheet)
            .set(self.encoding.as_deref(), Reader::encoding)
            .set(self.separator, Reader::separator)
            .set(self.header, Reader::header)
            .set(self.skip, Reader::skip)
            .set(self.date.as_deref(), Reader::date_column)
            .set(self.date_order, Reader::date_order)
    }

    /// The reader of `--at`, which shares the main file's way of writing numbers but not its layout.
    pub(crate) fn second_reader(&self) -> Reader {
        let reader = Reader::new().set(self.decimal, Reader::decimal);
        self.missing
            .iter()
            .fold(reader, |reader, mark| reader.missing(mark))
    }
}
