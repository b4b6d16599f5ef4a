//! The cells that are known to be off, each with its likely reason. `--check` fails on any other.

use super::{Cell, record::Record};

/// A known cell may move by this many of its standard errors before it counts as a new fault.
const STANDARD_ERRORS: f64 = 4.0;

/// Cells of one study that are off for one reason.
pub(super) struct Known {
    study: &'static str,
    pub(super) reason: &'static str,
    /// The table, the row's labels and the column, joined by ` | `, and our value when it was listed.
    cells: &'static [(&'static str, f64)],
}

const KNOWN: &[Known] = &[
    Known {
        study: "risk-choice",
        reason: "Our own target, missed by a third of a standard error.",
        cells: &[("coverage | forest † | risk", 0.870)],
    },
    Known {
        study: "risk-tables",
        reason: "The rows of one gauge or one summer move together, and neither method is told so. \
                 Whole gauges and summers are then held out, and the rival's forecasts are exceeded too often as well.",
        cells: &[
            (
                "tables | British floods † | 6,417 | Above the 99% quantile",
                0.05999,
            ),
            (
                "tables | Swiss rain maxima † | 3,713 | Loss over the rival's",
                1.063,
            ),
            (
                "tables | Swiss rain maxima † | 3,713 | Above the 99% quantile",
                0.02034,
            ),
        ],
    },
    Known {
        study: "risk-tables",
        reason: "The average gains more from its last third of the rows than held-out rows can show.",
        cells: &[(
            "tables | Bike rentals | 10,886 | Above the 99% quantile",
            0.006504,
        )],
    },
    Known {
        study: "risk-tables",
        reason: "The 99.9% quantile of the largest tornadoes, from 572 rows with a tail index near 0.7. \
                 The rival's forecasts run as far.",
        cells: &[(
            "tables | Tornado losses † | 1,145 | Largest forecast over largest value",
            136.4,
        )],
    },
    Known {
        study: "portfolio-forecasts",
        reason: "On the books that were set aside, the gain over the best desk method is 1.5% and \
                 1.9%, short of 2% by less than one standard error.",
        cells: &[
            ("books | stocks | set aside | dynamic correlation", 0.985),
            ("books | euro rates | set aside | RiskMetrics", 0.981),
        ],
    },
    Known {
        study: "changing-maxima",
        reason: "Missed targets. Where the tail is bounded and the change is a pure shift, the textbook \
                 fit has the true form, and the default pays for its prior and for the other forms.",
        cells: &[
            ("overall | Tuning | median error over textbook's", 0.8811),
            ("overall | Set aside | median error over textbook's", 0.8611),
            ("overall | Set aside | mean error over textbook's", 0.8195),
        ],
    },
    Known {
        study: "changing-maxima",
        reason: "Within a standard error of the target. The priors draw a heavy tail from 25 years, and \
                 a change of scale, towards none.",
        cells: &[
            (
                "designs | Tuning | growing floods | 25 | level's coverage",
                0.878,
            ),
            (
                "designs | Tuning | widening surges | 70 | ratio's coverage",
                0.877,
            ),
        ],
    },
    Known {
        study: "expectile-regression",
        reason: "Probably chance. The three procedures share their samples, in the paper and \
                 here, so one unlucky run shows in all; their other cells agree.",
        cells: &[
            ("table-f5 | G1 | noncentral | B4 | interval 1", 0.965),
            ("table-f5 | G1 | noncentral | B5 | interval 1", 0.981),
            ("table-f5 | G1 | noncentral | B5i | interval 1", 0.988),
        ],
    },
    Known {
        study: "expectile-series",
        reason: "The paper fits with R's tseries::garch, which stops at β = 0 on about half of \
                 these series. The published values lie between ours and those with β held at 0.",
        cells: &[
            (
                "table-f3 | GARCH(0.1, 0.85) | estimated | indirect | γ = 0.1",
                0.0214,
            ),
            (
                "table-f3 | GARCH(0.1, 0.85) | estimated | indirect | γ = 0.2",
                0.0579,
            ),
            (
                "table-f4 | GARCH(0.1, 0.85) | estimated | direct | γ = 0.2",
                0.0657,
            ),
            (
                "table-f4 | GARCH(0.1, 0.85) | estimated | indirect | γ = 0.1",
                0.0211,
            ),
            (
                "table-f4 | GARCH(0.1, 0.85) | estimated | indirect | γ = 0.2",
                0.0587,
            ),
            (
                "table-f6 | GARCH(0.1, 0.85) | estimated | direct | interval 1",
                0.779,
            ),
            (
                "table-f6 | GARCH(0.1, 0.85) | estimated | direct | interval 2",
                0.779,
            ),
            (
                "table-f6 | GARCH(0.1, 0.85) | estimated | indirect | interval 1",
                0.799,
            ),
            (
                "table-f6 | GARCH(0.1, 0.85) | estimated | indirect | interval 2",
                0.799,
            ),
        ],
    },
    Known {
        study: "expectile-series",
        reason: "No cause was confirmed. The published errors are below the paper's own with \
                 known coefficients, as they would be if its worst fits had been dropped.",
        cells: &[
            (
                "table-f3 | GARCH(0.1, 0.85) | estimated | direct | γ = 0.4",
                0.1515,
            ),
            (
                "table-f3 | GARCH(0.1, 0.85) | estimated | indirect | γ = 0.4",
                0.1596,
            ),
            (
                "table-f4 | GARCH(0.1, 0.85) | estimated | direct | γ = 0.4",
                0.1555,
            ),
            (
                "table-f4 | GARCH(0.1, 0.85) | estimated | indirect | γ = 0.4",
                0.1616,
            ),
        ],
    },
    Known {
        study: "expectile-series",
        reason: "Probably a slip in the paper. With known coefficients the noise is observed, so \
                 α and β cannot matter, and its other GARCH models have the 0.80 that we find.",
        cells: &[
            (
                "table-f6 | GARCH(0.1, 0.85) | known | direct | interval 1",
                0.802,
            ),
            (
                "table-f6 | GARCH(0.1, 0.85) | known | direct | interval 2",
                0.802,
            ),
            (
                "table-f6 | GARCH(0.1, 0.85) | known | indirect | interval 1",
                0.817,
            ),
            (
                "table-f6 | GARCH(0.1, 0.85) | known | indirect | interval 2",
                0.817,
            ),
        ],
    },
    Known {
        study: "tidr-default",
        reason: "Our own target. The tail index is a product of two projections, so neither \
                 shows much alone; the miss is about one standard error.",
        cells: &[("mixed | Saddle | 10 | Share with the true q", 0.86)],
    },
    Known {
        study: "tidr-default",
        reason: "Our own target. With a constant tail index the default is made to fit a \
                 direction of noise, and ties with the paper preset instead of beating it.",
        cells: &[("mixed | Flat | 8 | Error given q", 0.0024)],
    },
    Known {
        study: "any-tail",
        reason: "Our own targets, missed by under 5%. The default gains least near the data, on \
                 bounded tails, and where a heavier law takes over at the very top.",
        cells: &[
            (
                "overall | Error over the textbook fit's | untouched",
                0.8863,
            ),
            ("overall | Error over the textbook fit's | tuned on", 0.8519),
        ],
    },
    Known {
        study: "any-tail",
        reason: "Our own target. Ten values in 500 come from a far heavier law, and the default \
                 tries no tail of fewer than 40.",
        cells: &[("overall | Lowest coverage | untouched", 0.582)],
    },
    Known {
        study: "expectile-poor-fit",
        reason: "Our own target. Where the tail index varies along one direction, a single index \
                 follows the body and the near tail, and the check sees nothing left.",
        cells: &[(
            "rates | set aside | single index | where coverage is below 0.7",
            0.641,
        )],
    },
    Known {
        study: "market-backtests",
        reason: "Our own target. The test judges forecasts as they are, and a shortfall fitted to \
                 1,000 values is sometimes truly too low, although its model is right.",
        cells: &[
            (
                "estimated | constant, Student 4 | 0.99 | 250 | shortfall",
                0.076,
            ),
            (
                "estimated | constant, Student 4 | 0.995 | 250 | shortfall",
                0.092,
            ),
            (
                "estimated | constant, Student 4 | 0.995 | 1000 | shortfall",
                0.089,
            ),
            (
                "estimated | GARCH, Student 6 | 0.99 | 250 | shortfall",
                0.082,
            ),
            (
                "estimated | GARCH, Student 6 | 0.995 | 250 | shortfall",
                0.097,
            ),
            (
                "estimated | GARCH, Student 6 | 0.995 | 1000 | shortfall",
                0.104,
            ),
        ],
    },
    Known {
        study: "market-backtests",
        reason: "Our own target, missed by less than a standard error. A tail index of ⅓ is the \
                 heaviest that the test's law allows for.",
        cells: &[("size | Student 3 | 0.995 | 1000 | expectile", 0.071)],
    },
];

/// The cells of a study that disagree or miss their target.
#[derive(Default)]
pub(super) struct Audit {
    /// Those that are listed, as their number for each reason.
    pub(super) known: Vec<(&'static Known, usize)>,
    /// The others, each with what it reads.
    pub(super) unexplained: Vec<String>,
}

impl Audit {
    pub(super) fn of(study: &str, record: &Record) -> Self {
        Self::of_cells(
            study,
            record.tables.iter().flat_map(|table| table.named_cells()),
        )
    }

    fn of_cells<'a>(study: &str, cells: impl Iterator<Item = (String, &'a Cell)>) -> Self {
        let failing = |cell: &Cell| cell.verdict().is_some_and(|verdict| verdict.fails_check());
        let mut left: Vec<_> = cells.filter(|(_, cell)| failing(cell)).collect();
        let mut audit = Self::default();
        for known in KNOWN.iter().filter(|known| known.study == study) {
            let count = left
                .extract_if(.., |(name, cell)| known.explains(name, cell))
                .count();
            audit.known.extend((count > 0).then_some((known, count)));
        }
        let describe = |(name, cell): (String, &Cell)| format!("{name}: {}", cell.text());
        audit.unexplained = left.into_iter().map(describe).collect();
        audit
    }
}

impl Known {
    fn explains(&self, name: &str, cell: &Cell) -> bool {
        // An exact cell still has the rounding of the listed value.
        let room = |value: f64| STANDARD_ERRORS * cell.ours.error + 0.005 * value.abs();
        let is_it = |&(listed, value): &(&str, f64)| {
            listed == name && (cell.ours.value - value).abs() <= room(value)
        };
        self.cells.iter().any(is_it)
    }
}

#[cfg(test)]
mod tests {
    use std::fs;

    use super::*;
    use crate::reproduce::{Measured, all_studies};

    #[test]
    fn only_a_listed_cell_near_its_listed_value_is_excused() {
        let listed = "mixed | Saddle | 10 | Share with the true q";
        let unexplained = |study, name: &str, value| {
            let measured = Measured {
                value,
                error: 0.035,
                replications: 100,
            };
            let cells = [(name.to_owned(), &measured.at_least(0.9))];
            Audit::of_cells(study, cells.into_iter()).unexplained.len()
        };
        assert_eq!(unexplained("tidr-default", listed, 0.85), 0);
        assert_eq!(unexplained("tidr-default", listed, 0.5), 1);
        assert_eq!(unexplained("tidr-default", "mixed | Slope", 0.85), 1);
        assert_eq!(unexplained("tidr-bases", listed, 0.85), 1);
    }

    #[test]
    fn the_list_is_as_long_as_the_manual_has_bad_cells() {
        let folder = crate::workspace_root().join("docs/reproduction");
        for study in all_studies() {
            let page = fs::read_to_string(folder.join(study.name).join("README.md"));
            let page = page.unwrap_or_default();
            let bad = page.matches(", disagrees)").count() + page.matches(", missed)").count();
            let listed = KNOWN.iter().filter(|known| known.study == study.name);
            let listed: usize = listed.map(|known| known.cells.len()).sum();
            assert_eq!(listed, bad, "{}", study.name);
        }
    }
}
