//! The crate as a Rust user meets it.

#![allow(clippy::unwrap_used, reason = "test helpers fail by panicking")]

mod messy;

use evt_core::random::Stream;
use risk::{Covariates, Error, Estimate, Law, Level, Measure, Observations, Rate, Risk, RiskModel};

const DAY: f64 = 86_400.0;
const YEAR: f64 = 365.25 * DAY;

/// Each row's class, date and Pareto claim, with a tail index of ¼.
#[derive(Default)]
struct Book {
    classes: Vec<&'static str>,
    dates: Vec<f64>,
    claims: Vec<f64>,
    deductibles: Vec<f64>,
}

impl Book {
    /// Adds `rate` losses a year over the last `years` of ten, of which those above the deductible
    /// are seen.
    fn with(
        mut self,
        class: &'static str,
        rate: usize,
        years: usize,
        scale: f64,
        deductible: f64,
    ) -> Self {
        let mut stream = Stream::new(1, self.claims.len() as u64);
        for _ in 0..rate * years {
            let claim = scale * stream.uniform().powf(-0.25);
            if claim > deductible {
                self.classes.push(class);
                self.dates
                    .push(YEAR * (10.0 - years as f64 * stream.uniform()));
                self.claims.push(claim);
                self.deductibles.push(deductible);
            }
        }
        self
    }

    fn fit(self) -> RiskModel {
        let covariates = Covariates::new().category("class", &self.classes).unwrap();
        let observations = Observations::new(self.claims)
            .unwrap()
            .dated(self.dates)
            .unwrap();
        let observations = observations.deductibles(&self.deductibles).unwrap();
        Risk::new()
            .fit(covariates, observations)
            .unwrap()
            .model()
            .clone()
    }
}

fn point(model: &RiskModel, class: &str) -> [f64; 1] {
    [model.schema().covariates()[0].code(class)]
}

fn rate(model: &RiskModel, class: &str) -> Rate {
    model.year(&point(model, class), None).unwrap().rows()
}

#[track_caller]
fn assert_holds(estimate: &Estimate, truth: f64) {
    assert!(
        estimate.interval().unwrap().contains(truth),
        "{estimate:?} misses {truth}"
    );
}

#[test]
fn each_class_has_its_own_law_and_its_own_rate() {
    let model = Book::default()
        .with("home", 300, 10, 1.0, 0.0)
        .with("factory", 20, 10, 5.0, 0.0)
        .fit();
    for (class, per_year, scale) in [("home", 300.0_f64, 1.0), ("factory", 20.0, 5.0)] {
        let (at, level) = (point(&model, class), Level::new(0.99).unwrap());
        let quantile = model
            .law(&at)
            .unwrap()
            .estimate(Measure::Quantile, level)
            .unwrap();
        assert_holds(&quantile, scale * 100_f64.powf(0.25));
        let year = model.year(&at, None).unwrap();
        assert_holds(
            &year.return_level(50.0).unwrap(),
            scale * (50.0 * per_year).powf(0.25),
        );
        assert!((year.rows().per_year() / per_year - 1.0).abs() < 0.01);
        assert!((year.rows().log_error() * (10.0 * per_year).sqrt() - 1.0).abs() < 1e-9);
    }

    // A class that was never seen has about one row in the record, and an unknown one has them all.
    assert!((rate(&model, "farm").per_year() - 0.1).abs() < 0.01);
    assert_eq!(
        Some(model.year(&[f64::NAN], None).unwrap().rows()),
        model.years().rate()
    );
}

#[test]
fn a_class_that_opened_late_is_counted_over_its_own_record() {
    let model = Book::default()
        .with("old", 100, 10, 1.0, 0.0)
        .with("new", 100, 2, 1.0, 0.0)
        .fit();
    for class in ["old", "new"] {
        assert!(
            (rate(&model, class).per_year() / 100.0 - 1.0).abs() < 0.02,
            "{class}"
        );
    }
}

#[test]
fn a_year_counts_the_losses_that_stayed_below_their_deductibles() {
    // Of the second lot of each class, one loss in five is seen.
    let book = ["a", "b"].into_iter().fold(Book::default(), |book, class| {
        book.with(class, 100, 10, 1.0, 1.0)
            .with(class, 200, 10, 1.0, 5_f64.powf(0.25))
    });
    // The 400 that are seen have an error of 5%, and their chance of being seen as much again.
    assert!((rate(&book.fit(), "a").per_year() / 300.0 - 1.0).abs() < 0.15);
}

#[test]
fn one_storm_at_several_sites_is_no_cluster_but_a_run_at_one_site_is() {
    let extremal_index = |run: usize| {
        let (mut stream, mut book) = (Stream::new(1, 0), Book::default());
        for spell in 0..1_500 {
            let storm = stream.uniform().powf(-0.25);
            for (day, site) in (0..run).flat_map(|day| ["a", "b", "c"].map(|site| (day, site))) {
                book.classes.push(site);
                book.dates.push(DAY * (run * spell + day) as f64);
                book.claims.push(storm * (1.0 + 0.01 * stream.uniform()));
                book.deductibles.push(0.0);
            }
        }
        book.fit().years().extremal_index().unwrap()
    };
    assert_eq!(extremal_index(1), 1.0);
    assert!((extremal_index(3) - 1.0 / 3.0).abs() < 0.15);
}

#[test]
fn bad_input_is_refused_by_its_cause() {
    let values = |rows: u32| Vec::from_iter((0..rows).map(|row| f64::from(row * 37 % 101)));
    let fit = |covariates: Covariates, rows| {
        Risk::new()
            .fit(covariates, Observations::new(values(rows)).unwrap())
            .unwrap_err()
    };
    assert!(matches!(
        fit(Covariates::new(), 200),
        Error::TooFew { found: 0, .. }
    ));
    assert!(matches!(
        fit(Covariates::new().number("x", values(50)), 50),
        Error::TooFew { found: 50, .. }
    ));
    let short = fit(Covariates::new().number("x", values(150)), 200);
    assert!(matches!(short, Error::LengthMismatch { what, .. } if what == "x"));

    let model = Book::default()
        .with("a", 20, 10, 1.0, 0.0)
        .with("b", 20, 10, 1.0, 0.0)
        .fit();
    assert!(model.law(&[]).is_err() && model.year(&[0.0, 1.0], None).is_err());
}

#[cfg(feature = "serde")]
#[test]
fn a_stored_model_gives_the_same_estimates() {
    let model = Book::default()
        .with("a", 30, 10, 1.0, 0.0)
        .with("b", 10, 10, 3.0, 0.0)
        .fit();
    let opened: RiskModel = serde_json::from_value(serde_json::to_value(&model).unwrap()).unwrap();
    let level = |model: &RiskModel| {
        model
            .year(&[1.0], None)
            .unwrap()
            .return_level(30.0)
            .unwrap()
    };
    assert_eq!(level(&opened), level(&model));
}
