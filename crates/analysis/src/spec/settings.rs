//! The settings of each command by name: the one list from which flags and keywords are made.

use super::{
    choices::Command::{self, *},
    fields::Spec,
    slot::{Shape, Slot},
};
use crate::{
    error::{Error, Result, require},
    message::{Message, flag, say, value},
};

type Field = fn(&mut Spec) -> &mut dyn Slot;

/// A field of a [`Spec`], as a front end offers it.
#[derive(Debug, Clone, Copy)]
pub struct Setting {
    name: &'static str,
    value_name: &'static str,
    field: Field,
    commands: &'static [Command],
    help: &'static str,
    /// The same in parts, if it names another setting.
    help_parts: Option<fn() -> Message>,
    heading: &'static str,
    is_required: bool,
}

impl Setting {
    pub(crate) fn all() -> impl Iterator<Item = Self> {
        TABLE.iter().flat_map(|&(heading, settings)| {
            settings
                .iter()
                .map(move |&setting| Self { heading, ..setting })
        })
    }

    /// Its name as a flag without the dashes, such as `lower-tail`.
    pub fn name(&self) -> &'static str {
        self.name
    }

    /// What stands for its value in a usage line.
    pub fn value_name(&self) -> &'static str {
        self.value_name
    }

    /// What it does, in a line.
    pub fn help(&self) -> &'static str {
        self.help
    }

    /// The same in parts, for a [`Spelling`](crate::Spelling) to put into other words.
    pub fn help_parts(&self) -> Message {
        self.help_parts
            .map_or_else(|| self.help.into(), |parts| parts())
    }

    /// The title of the settings that it belongs with.
    pub fn heading(&self) -> &'static str {
        self.heading
    }

    /// Whether its command cannot do without it.
    pub fn is_required(&self) -> bool {
        self.is_required
    }

    /// How many values it takes.
    pub fn shape(&self) -> Shape {
        (self.field)(&mut Spec::default()).shape()
    }

    /// The words that it takes with their meanings, if it takes only some.
    pub fn choices(&self) -> Vec<(&'static str, &'static str)> {
        (self.field)(&mut Spec::default()).choices()
    }
}

impl Command {
    /// The settings that it takes.
    pub fn settings(self) -> impl Iterator<Item = Setting> {
        Setting::all().filter(move |setting| setting.commands.contains(&self))
    }

    fn setting(self, name: &str) -> Result<Setting> {
        self.settings()
            .find(|setting| setting.name == name)
            .ok_or_else(|| {
                Error::setting_fault(say![
                    value(self), " takes no ", flag(name);
                    "leave it out",
                ])
            })
    }
}

impl Spec {
    /// Sets a field by the name of its flag or keyword, from its values as text. A switch takes
    /// `true` or `false`, and a pair may come as two values.
    ///
    /// # Errors
    /// If the command has no such setting, or a value is not of its kind.
    pub fn set(&mut self, name: &str, values: &[impl AsRef<str>]) -> Result<()> {
        let name = name.replace('_', "-");
        let slot = (self.command.setting(&name)?.field)(self);
        let mut texts: Vec<String> = values.iter().map(|text| text.as_ref().into()).collect();
        if slot.shape() != Shape::Many {
            texts = vec![texts.join(",")];
        }
        texts.iter().try_for_each(|text| {
            slot.put(text).map_err(|problem| {
                Error::setting_fault(say![
                    flag(&name),
                    " cannot be '",
                    value(text),
                    "': ",
                    problem
                ])
            })
        })
    }

    /// Checks that the command takes all that is set, and has all that it needs.
    pub(super) fn check_presence(&self) -> Result<()> {
        let mut spec = self.clone();
        for setting in Setting::all() {
            if (setting.field)(&mut spec).is_set() {
                self.command.setting(setting.name)?;
            } else {
                let is_needed = setting.is_required && setting.commands.contains(&self.command);
                require(
                    !is_needed,
                    say![value(self.command), " needs ", flag(setting.name)],
                )?;
            }
        }
        Ok(())
    }
}

const fn optional(
    name: &'static str,
    value_name: &'static str,
    field: Field,
    commands: &'static [Command],
    help: &'static str,
) -> Setting {
    Setting {
        name,
        value_name,
        field,
        commands,
        help,
        help_parts: None,
        heading: "",
        is_required: false,
    }
}

const fn required(
    name: &'static str,
    value_name: &'static str,
    field: Field,
    commands: &'static [Command],
    help: &'static str,
) -> Setting {
    Setting {
        is_required: true,
        ..optional(name, value_name, field, commands, help)
    }
}

/// An optional setting whose help names another.
macro_rules! mentioning {
    ($name:literal, $value_name:literal, $field:expr, $commands:expr,
     $before:literal, flag($other:literal), $after:literal) => {{
        let help = concat!($before, "--", $other, $after);
        Setting {
            help_parts: Some(|| say![$before, flag($other), $after]),
            ..optional($name, $value_name, $field, $commands, help)
        }
    }};
}

const FITS_OR_TESTS: &[Command] = &[Risk, Tail, Expectile, Fepls, Tidr, Cmes, Backtest];
const READS: &[Command] = &[
    Risk, Tail, Expectile, Fepls, Tidr, Cmes, Backtest, Curves, Predict, Portfolio, Annual,
];
const HAS_TAIL: &[Command] = &[Risk, Tail, Expectile, Backtest, Annual];
const HAS_CLAIMS: &[Command] = &[Risk, Tail, Annual];
const HAS_LAW: &[Command] = &[Risk, Tail, Expectile, Predict];

#[rustfmt::skip]
const TABLE: &[(&str, &[Setting])] = &[
    ("Columns", &[
        optional("y", "COL", |spec| &mut spec.y, &[Risk, Tail, Expectile, Backtest, Fepls, Tidr, Annual],
            "Column of losses, by name or number"),
        required("y", "COLS", |spec| &mut spec.y, &[Cmes],
            "Column of losses, or a comma list of them to rank"),
        required("given", "COL", |spec| &mut spec.given, &[Cmes],
            "Column whose extreme values are the stress, such as a market index"),
        optional("x", "COLS", |spec| &mut spec.x, &[Risk, Expectile, Backtest, Annual],
            "Covariates, which may be numbers, text or dates: a comma list that may hold FIRST..LAST ranges"),
        required("x", "COLS", |spec| &mut spec.x, &[Tidr],
            "Covariates, which may be numbers, text or dates: a comma list that may hold FIRST..LAST ranges"),
        optional("x", "COLS", |spec| &mut spec.x, &[Cmes],
            "Covariates: a comma list that may hold FIRST..LAST ranges"),
        required("x", "COLS", |spec| &mut spec.x, &[Fepls],
            "Columns of the curve, such as 3.. or t0..t99; numeric headers are its grid"),
        required("x", "COL", |spec| &mut spec.x, &[Curves],
            "Column of prices whose log-returns over a block make a curve"),
        required("y", "COL", |spec| &mut spec.y, &[Curves],
            "Column of prices whose largest absolute log-return in the next block is the response"),
        optional("categorical", "COLS", |spec| &mut spec.categorical, &[Risk, Expectile, Tidr, Annual],
            "Covariates whose numbers are codes for categories"),
        optional("prices", "", |spec| &mut spec.prices, FITS_OR_TESTS,
            "Treat the response as prices, and analyse the log-losses -ln(price / previous price)"),
        optional("lower-tail", "", |spec| &mut spec.lower_tail, FITS_OR_TESTS,
            "Negate the response, to analyse its lower tail"),
        optional("low", "", |spec| &mut spec.low, &[Risk, Tail],
            "Small values are the bad ones; questions and answers keep the sign of the data"),
        required("positions", "BOOK.csv", |spec| &mut spec.positions, &[Portfolio],
            "The books: a column that names the positions, and for each book a column of the money in them"),
        optional("positions", "BOOK.csv", |spec| &mut spec.positions, &[Backtest],
            "Forecast the losses of these books: a column that names the positions, and a column of money for each book"),
        optional("prices", "", |spec| &mut spec.prices, &[Portfolio],
            "Treat the columns as prices; without it they are losses per unit held"),
        optional("lower-tail", "", |spec| &mut spec.lower_tail, &[Portfolio],
            "Negate the columns, as they are returns and not losses"),
        optional("by", "COL", |spec| &mut spec.by, &[Portfolio],
            "Column of tickers in a long table [default: found by its name]"),
        optional("y", "COL", |spec| &mut spec.y, &[Portfolio],
            "Column of prices in a long table [default: found by its name]"),
        optional("lag", "L", |spec| &mut spec.lag, &[Risk, Expectile, Backtest, Fepls, Tidr, Cmes],
            "Pair each row with the covariates of L rows earlier"),
        optional("where", "COL=VALUE", |spec| &mut spec.reading.conditions, READS,
            "Keep only the rows with this value; repeat it for several conditions"),
        optional("by", "COL", |spec| &mut spec.by, &[Risk, Tail, Expectile, Fepls, Tidr, Cmes, Backtest, Annual],
            "Fit each group of this column by itself, and rank them"),
    ]),
    ("Estimates", &[
        optional("level", "P", |spec| &mut spec.levels, &[Risk, Tail, Expectile, Backtest, Fepls, Tidr, Cmes, Portfolio, Simulate, Annual],
            "Level of the risk measures; repeat it for several [default: 0.995]"),
        optional("level", "P", |spec| &mut spec.levels, &[Predict],
            "Level of the risk measures; repeat it for several [default: as when fitted]"),
        optional("confidence", "C", |spec| &mut spec.confidence, &[Risk, Tail, Expectile, Fepls, Tidr, Cmes, Portfolio, Annual],
            "Confidence of the intervals [default: 0.95]"),
        optional("confidence", "C", |spec| &mut spec.confidence, &[Predict],
            "Confidence of the intervals [default: as when fitted]"),
        optional("confidence", "C", |spec| &mut spec.confidence, &[Backtest],
            "A test fails if its p-value is below 1 - C [default: 0.95]"),
        optional("at", "FILE", |spec| &mut spec.at, &[Risk, Expectile, Fepls, Tidr, Cmes],
            "Estimate at each row of this file, matching columns by name [default: a few typical points]"),
        optional("at", "FILE", |spec| &mut spec.at, &[Annual],
            "The book to price: each claim comes from any row of this file, matching columns by name"),
        optional("against", "FILE", |spec| &mut spec.against, &[Risk],
            "Compare each point with the one row of this file: the ratio of chances, and the change in return levels"),
        optional("layer", "FROM..TO", |spec| &mut spec.layers, HAS_LAW,
            "Expected payment of this layer, or of FROM.. without a limit; repeat it for several"),
        optional("layer", "FROM..TO", |spec| &mut spec.layers, &[Annual],
            "Part of each claim that is ceded, or FROM.. without a limit; repeat it for several"),
        optional("annual-deductible", "V", |spec| &mut spec.annual_deductibles, &[Annual, Predict],
            "What is not paid of a year's total in a layer; one value, or one for each layer [default: 0]"),
        optional("annual-limit", "V", |spec| &mut spec.annual_limits, &[Annual, Predict],
            "The most that a layer pays in a year; one value, or one for each layer [default: none]"),
        optional("reinstatements", "N", |spec| &mut spec.reinstatements, &[Annual, Predict],
            "Times that a layer is renewed in a year; one value, or one for each layer [default: free and unlimited]"),
        optional("reinstatement-rate", "R", |spec| &mut spec.reinstatement_rates, &[Annual, Predict],
            "Share of the premium that a whole renewal costs; one value, or one for each layer [default: 1]"),
        optional("exceeds", "VALUE", |spec| &mut spec.exceeds, HAS_LAW,
            "Probability of exceeding this value; repeat it for several"),
        optional("return-period", "YEARS", |spec| &mut spec.return_periods, HAS_LAW,
            "Level exceeded once in so many years; repeat it for several"),
        optional("per-year", "N", |spec| &mut spec.per_year, HAS_LAW,
            "Rows of the whole table in a year, in place of the count from its dates"),
        optional("horizon", "H", |spec| &mut spec.horizon, &[Risk, Expectile, Backtest, Portfolio, Predict],
            "Forecast the total loss over H periods of a series"),
        optional("shock", "COL=RETURN", |spec| &mut spec.shocks, &[Portfolio],
            "Each book's loss when columns have these returns, such as SP500=-0.1; repeat it for several"),
        optional("measure", "NAME", |spec| &mut spec.measures, &[Predict],
            "Give only the quantile, expectile or shortfall at each level; a quantile alone is the quickest"),
        optional("draws", "N", |spec| &mut spec.draws, &[Predict],
            "Draw N values from the fitted law at each point; they take the place of the estimates in the table"),
    ]),
    ("What was observed", &[
        optional("limit", "VALUE", |spec| &mut spec.limit, HAS_CLAIMS,
            "Policy limit of every row: a value that reaches it hides a larger loss"),
        optional("limit-column", "COL", |spec| &mut spec.limit_column, HAS_CLAIMS,
            "Column of policy limits; an empty one means none"),
        optional("deductible", "VALUE", |spec| &mut spec.deductible, HAS_CLAIMS,
            "Deductible or reporting threshold of every row: smaller losses are never seen"),
        optional("deductible-column", "COL", |spec| &mut spec.deductible_column, HAS_CLAIMS,
            "Column of deductibles; an empty one means none"),
        optional("inflation", "RATE", |spec| &mut spec.inflation, HAS_CLAIMS,
            "Bring claims, limits and deductibles to today's money at this yearly rate, such as 0.05, or auto to estimate it"),
        optional("exposure", "FILE", |spec| &mut spec.exposure, HAS_CLAIMS,
            "Each year and its amount of business are in this file, whose last row is the year being priced [default: all alike]"),
        optional("maxima", "", |spec| &mut spec.maxima, &[Risk, Tail],
            "Fit yearly maxima: the rows themselves, or each year's largest of daily or monthly rows"),
        optional("minima", "", |spec| &mut spec.minima, &[Risk, Tail],
            "Fit yearly minima, in the sign of the data"),
        optional("year-starts", "MONTH", |spec| &mut spec.year_starts, &[Risk, Tail],
            "Month in which a year of maxima or minima starts, from 1 to 12 [default: 1]"),
        optional("duration", "N", |spec| &mut spec.duration, &[Risk, Tail],
            "Take each year's extreme of the running mean of N rows [default: 1]"),
        optional("censored-at", "Y0", |spec| &mut spec.censored_at, &[Expectile],
            "The response is seen only as max(Y, Y0)"),
    ]),
    ("Method", &[
        required("model", "MODEL", |spec| &mut spec.models, &[Expectile],
            "What the location and the scale depend on"),
        optional("model", "MODEL", |spec| &mut spec.models, &[Cmes],
            "With auto, forecast the period after the last row from moving betas and volatilities"),
        optional("model", "MODELS", |spec| &mut spec.models, &[Backtest],
            "A model that is not a regression, or a comma list of them to compare"),
        required("window", "W", |spec| &mut spec.window, &[Backtest],
            "Number of past values behind each forecast"),
        optional("refit-every", "STEPS", |spec| &mut spec.refit_every, &[Backtest],
            "Refit only every so many steps, and run the filter on in between [default: 1]"),
        optional("order", "P,Q", |spec| &mut spec.order, &[Expectile, Backtest],
            "Orders: AR,MA lags for arma and arma-garch; lagged squares,variances for garch [default: 1,1]"),
        optional("garch-order", "P,Q", |spec| &mut spec.garch_order, &[Expectile, Backtest],
            "Orders of the variance of arma-garch [default: 1,1]"),
        optional("laplace", "", |spec| &mut spec.laplace, &[Expectile, Backtest],
            "Fit the variance by Laplace quasi-likelihood, which is steadier on very heavy tails"),
        optional("tail", "LAW", |spec| &mut spec.tail, HAS_TAIL,
            "The law that carries the tail beyond the data [default: auto]"),
        optional("threshold", "U", |spec| &mut spec.threshold, HAS_TAIL,
            "Value above which the tail starts, among the residuals if there is a model [default: chosen from the data]"),
        optional("k", "K", |spec| &mut spec.k, &[Risk, Tail, Expectile, Backtest, Fepls, Tidr, Annual],
            "Number of largest values, residuals or curves that make the tail [default: chosen from the data]"),
        optional("k", "K", |spec| &mut spec.k, &[Cmes],
            "Number of largest given values to average over [default: chosen from the data]"),
        optional("k1", "K", |spec| &mut spec.k1, &[Cmes],
            "Number of largest responses behind the tail index [default: chosen from the data]"),
        optional("dim", "Q", |spec| &mut spec.dim, &[Tidr],
            "Number of directions [default: chosen from the data]"),
        mentioning!("tau", "T", |spec| &mut spec.tau, &[Fepls],
            "Weight each tail curve by its loss to this power [default: 0; -1 with ", flag("paper"), "]"),
        optional("bandwidth", "H", |spec| &mut spec.bandwidth, &[Expectile],
            "Smoothing of a single index, in the units of the index [default: chosen from the data]"),
        mentioning!("bandwidth", "H", |spec| &mut spec.bandwidth, &[Fepls],
            "Window of the risk model: a share of the rows, or with ", flag("paper"), " a width in the score"),
        mentioning!("bandwidth", "H", |spec| &mut spec.bandwidth, &[Tidr],
            "With ", flag("paper"), ": half-width of a window, with the covariates scaled to [0, 1]"),
        optional("bandwidth", "H", |spec| &mut spec.bandwidth, &[Cmes],
            "Radius of a window: in the covariate's unit, or in standard deviations if there are several"),
        mentioning!("inner-box", "LOW,HIGH", |spec| &mut spec.inner_box, &[Tidr],
            "With ", flag("paper"), ": the box, on the same scale, over which the criterion is averaged"),
        optional("interval", "METHOD", |spec| &mut spec.interval, &[Expectile],
            "How the intervals are made [default: standard]"),
        optional("samples", "B", |spec| &mut spec.samples, &[Expectile],
            "Resamples of a bootstrap interval [default: 500]"),
        optional("paper", "", |spec| &mut spec.paper, &[Tail, Expectile, Backtest, Fepls, Tidr, Cmes],
            "Use the estimator exactly as published, in place of the recommended one"),
    ]),
    ("Curves", &[
        required("block", "1d|ROWS", |spec| &mut spec.block, &[Curves],
            "Length of a block: a span of the clock such as 1d or 4h, or a number of rows"),
        optional("absolute", "", |spec| &mut spec.absolute, &[Curves],
            "Make the curves of absolute returns"),
        optional("gap", "G", |spec| &mut spec.gap, &[Curves],
            "Blocks to leave out between pairs, to weaken their dependence [default: 0]"),
    ]),
    ("Sample", &[
        required("design", "DESIGN", |spec| &mut spec.design, &[Simulate],
            "What to draw from; the response is always the column y"),
        required("n", "N", |spec| &mut spec.n, &[Simulate],
            "Number of rows"),
        optional("tail-index", "GAMMA", |spec| &mut spec.tail_index, &[Simulate],
            "Tail index of the response or its noise; not for the tidr and cmes designs [default: 0.25]"),
        optional("columns", "P", |spec| &mut spec.columns, &[Simulate],
            "Number of covariates of a tidr design [default: 4], or of points on a curve [default: 101]"),
    ]),
    ("Reading (worked out from the file unless given)", &[
        optional("sheet", "SHEET", |spec| &mut spec.reading.sheet, READS,
            "Sheet of a workbook or file of a zip, by name or number"),
        optional("encoding", "NAME", |spec| &mut spec.reading.encoding, READS,
            "Text encoding, such as windows-1251"),
        optional("separator", "NAME", |spec| &mut spec.reading.separator, READS,
            "Between cells: comma, semicolon, tab, pipe, space or none"),
        optional("decimal", "MARK", |spec| &mut spec.reading.decimal, READS,
            "Decimal mark: point or comma"),
        optional("header", "yes|no", |spec| &mut spec.reading.header, READS,
            "Whether the first line names the columns"),
        optional("skip", "N", |spec| &mut spec.reading.skip, READS,
            "Lines to ignore at the top"),
        optional("missing", "TEXT", |spec| &mut spec.reading.missing, READS,
            "A further mark for a missing value, such as -999, or none to keep what only looks like one; repeat it for several"),
        optional("zero", "TEXT", |spec| &mut spec.reading.zero, READS,
            "A mark that stands for 0, such as a dash; repeat it for several"),
        optional("date", "COL", |spec| &mut spec.reading.date, READS,
            "Column of dates, or several such as year,month,day, or none to keep the order of the file"),
        optional("date-order", "ORDER", |spec| &mut spec.reading.date_order, READS,
            "How to read 01/02/03: dmy, mdy or ymd"),
    ]),
];
