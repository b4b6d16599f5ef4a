//! The tail-covariance competition of Section 5.4 (Figures 6–8).

use anyhow::Result;
use evt_core::summary;
use evt_report::{Axis, Color, Figure, Series};
use fepls::{
    Fepls, Form,
    competitors::{Competitor, random_direction, tail_covariance},
};
use rayon::prelude::*;

use super::pairs::Pair;
use crate::reproduce::{Context, Findings, Measured, Table};

const METHODS: [&str; 5] = ["FEPLS", "eFPCA", "eFSIR", "FPCA", "FSIR"];
const TAIL_SIZES: [usize; 11] = [15, 20, 25, 30, 35, 40, 45, 50, 55, 60, 65];
/// With five equal methods, 9 wins in 25 have probability 0.047.
const SIGNIFICANT_WIN_RATE: f64 = 9.0 / 25.0;

/// `|tail covariance|` for each tail size and method.
type Covariances = [[f64; METHODS.len()]; TAIL_SIZES.len()];

#[derive(Clone, Copy)]
pub(super) enum Judging {
    /// On the curves that made the directions, as published.
    InSample,
    /// Fitted on each half of the period, judged on the other, and averaged.
    HeldOut,
}

impl Judging {
    pub(super) const ALL: [Self; 2] = [Self::InSample, Self::HeldOut];

    pub(super) fn name(self) -> &'static str {
        match self {
            Self::InSample => "in sample",
            Self::HeldOut => "held out",
        }
    }

    pub(super) fn slug(self) -> String {
        self.name().replace(' ', "-")
    }

    /// The training rows of each round, and the largest responses of the rows that judge it.
    fn rounds(self, pair: &Pair) -> Result<Vec<(Pair, Pair)>> {
        let top = |pair: &Pair| {
            let order = summary::decreasing_order(&pair.response);
            // Twice the largest tail leaves room for ties.
            pair.rows(order.into_iter().take(2 * TAIL_SIZES[TAIL_SIZES.len() - 1]))
        };
        Ok(match self {
            Self::InSample => vec![(pair.rows(0..pair.response.len())?, top(pair)?)],
            Self::HeldOut => {
                let [early, late] = pair.halves()?;
                let (early_top, late_top) = (top(&early)?, top(&late)?);
                vec![(early, late_top), (late, early_top)]
            }
        })
    }
}

/// Figure 6, for one pair.
pub(super) fn covariance_figure(
    context: &Context,
    title: &str,
    pair: &Pair,
    judging: Judging,
) -> Result<Figure> {
    let rounds = judging.rounds(pair)?;
    let seed = context.seed("fepls random directions");
    let by_chance = |index: u64| {
        let direction = random_direction(pair.curves.grid(), seed, index)?;
        let mut means = [0.0; TAIL_SIZES.len()];
        for (_, judge) in &rounds {
            let scores = judge.curves.scores(&direction)?;
            for (mean, tail_size) in means.iter_mut().zip(TAIL_SIZES) {
                *mean += tail_covariance(&scores, &judge.response, tail_size)?.abs()
                    / rounds.len() as f64;
            }
        }
        Ok(means)
    };
    let random = (0..context.sized(100, 5_000))
        .into_par_iter()
        .map(by_chance)
        .collect::<Result<Vec<_>>>()?;
    let band = TAIL_SIZES.into_iter().enumerate().map(|(row, tail_size)| {
        let values: Vec<f64> = random.iter().map(|means| means[row]).collect();
        (
            tail_size as f64,
            summary::quantile(&values, 0.05),
            summary::quantile(&values, 0.95),
        )
    });
    let covariances = compete(&Fepls::paper(), &rounds)?;
    let title = format!("Figure 6, {}: {title}", judging.name());
    Ok(
        Figure::new(title, Axis::linear("k"), Axis::log("|tail covariance|"))
            .with(Series::band(band).color(Color::Grey).label("random, 5–95%"))
            .with_all(method_lines(|row, method| covariances[row][method])),
    )
}

/// Figures 7 and 8, and their averages over k.
pub(super) fn rank_pairs(pairs: &[Pair], findings: &mut Findings) -> Result<()> {
    let title = format!(
        "The competition over {} hourly pairs and k = 15, 20, …, 65",
        pairs.len()
    );
    let mut table = Table::new("competition", title, &["method"]);
    let title = "Figure 8: share of the pairs that FEPLS wins";
    let mut win_rates = Figure::new(
        title,
        Axis::linear("k"),
        Axis::linear("win rate").range(0.0, 1.0),
    );
    for judging in Judging::ALL {
        let results = pairs
            .par_iter()
            .map(|pair| compete(&Fepls::paper(), &judging.rounds(pair)?));
        let results = results.collect::<Result<Vec<_>>>()?;
        let over_pairs = |row: usize, method: usize, of_rank: fn(f64) -> f64| {
            let rank = |result: &Covariances| {
                1 + result[row]
                    .iter()
                    .filter(|&&other| other > result[row][method])
                    .count()
            };
            results
                .iter()
                .map(|result| of_rank(rank(result) as f64))
                .sum::<f64>()
                / results.len() as f64
        };
        let mean_rank = |row, method| over_pairs(row, method, |rank| rank);
        let win_rate = |row, method| over_pairs(row, method, |rank| f64::from(rank == 1.0));
        for (method, name) in METHODS.into_iter().enumerate() {
            let over_sizes = |value: &dyn Fn(usize, usize) -> f64| {
                Measured::exact(
                    (0..TAIL_SIZES.len())
                        .map(|row| value(row, method))
                        .sum::<f64>()
                        / TAIL_SIZES.len() as f64,
                )
            };
            table.push(
                &[name],
                format!("mean rank, {}", judging.name()),
                over_sizes(&mean_rank),
            );
            table.push(
                &[name],
                format!("win rate, {}", judging.name()),
                over_sizes(&win_rate),
            );
        }
        let title = format!("Figure 7, {}: mean rank", judging.name());
        let ranks = Figure::new(
            title,
            Axis::linear("k"),
            Axis::linear("mean rank (1 is best)").range(1.0, 5.0),
        );
        findings.main_figure(
            format!("figure-7-{}", judging.slug()),
            ranks.with_all(method_lines(mean_rank)),
        );
        win_rates = win_rates.with(line(|row| win_rate(row, 0)).label(judging.name()));
    }
    findings.main_figure(
        "figure-8",
        win_rates.with(Series::horizontal(SIGNIFICANT_WIN_RATE).label("9 of 25")),
    );
    findings.table(table);
    Ok(())
}

/// How often FEPLS wins with other weights, which explains the gap to the published win rate.
pub(super) fn variants(pairs: &[Pair]) -> Result<Table> {
    let mut table = Table::new(
        "variants",
        "Win rate of other forms of FEPLS",
        &["direction"],
    );
    table.note(
        "The paper reports that FEPLS, with τ = −1, has the best mean rank and wins more than 36% of \
         its pairs at every k. On these pairs it does not: τ = −1 gives the largest responses the \
         least weight, and the tail covariance rewards the opposite. The direction of Proposition 1 \
         maximises that covariance, so in sample it wins by construction.",
    );
    for (name, method) in [
        ("τ = 0", Fepls::paper().weight_exponent(0.0)),
        ("τ = 1", Fepls::paper().weight_exponent(1.0)),
        ("Proposition 1", Fepls::paper().form(Form::Covariance)),
    ] {
        for judging in Judging::ALL {
            let results = pairs
                .par_iter()
                .map(|pair| compete(&method, &judging.rounds(pair)?));
            let results = results.collect::<Result<Vec<_>>>()?.concat();
            let wins = results
                .iter()
                .map(|row| row.iter().all(|&other| other <= row[0]));
            table.push(
                &[name],
                judging.name(),
                Measured::exact(Measured::share(wins).value),
            );
        }
    }
    Ok(table)
}

fn compete(method: &Fepls, rounds: &[(Pair, Pair)]) -> Result<Covariances> {
    let mut means = Covariances::default();
    for (
        Pair {
            curves, response, ..
        },
        judge,
    ) in rounds
    {
        let fpca = Competitor::Fpca.direction(curves, response, 0)?;
        let fsir = Competitor::Fsir.direction(curves, response, 0)?;
        for (means, tail_size) in means.iter_mut().zip(TAIL_SIZES) {
            let fepls = method
                .clone()
                .tail_size(tail_size)
                .direction(curves, response)?;
            let tail_fpca = Competitor::TailFpca.direction(curves, response, tail_size)?;
            let tail_fsir = Competitor::TailFsir.direction(curves, response, tail_size)?;
            for (mean, direction) in
                means
                    .iter_mut()
                    .zip([fepls.values(), &tail_fpca, &tail_fsir, &fpca, &fsir])
            {
                let covariance =
                    tail_covariance(&judge.curves.scores(direction)?, &judge.response, tail_size)?;
                *mean += covariance.abs() / rounds.len() as f64;
            }
        }
    }
    Ok(means)
}

fn method_lines(value: impl Fn(usize, usize) -> f64) -> Vec<Series> {
    let labelled = |(method, name)| line(|row| value(row, method)).label(name);
    METHODS.into_iter().enumerate().map(labelled).collect()
}

fn line(value: impl Fn(usize) -> f64) -> Series {
    Series::line(
        TAIL_SIZES
            .into_iter()
            .enumerate()
            .map(|(row, k)| (k as f64, value(row))),
    )
}
