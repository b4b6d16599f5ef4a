//! Each fault gets a message that names it.

use std::fmt::Debug;

use annual::{Annual, Count, Exposure, Inflation, Law, Measure, Part, Programme, Result};

use super::*;

#[track_caller]
fn assert_refused(outcome: Result<impl Debug>, cause: &str) {
    let message = outcome.unwrap_err().to_string();
    assert!(message.contains(cause), "{message}");
}

#[test]
fn terms_that_contradict_each_other() {
    let limited = treaty(3.0, 8.0).annual_limit(10.0).unwrap();
    assert!(limited.reinstatements(1, 1.0).is_ok());
    assert_refused(limited.reinstatements(2, 1.0), "pay 15 a year");
    assert_refused(
        treaty(3.0, 8.0)
            .reinstatements(0, 1.0)
            .unwrap()
            .annual_limit(10.0),
        "pay 5 a year",
    );
    assert_refused(treaty(3.0, f64::INFINITY).reinstatements(1, 1.0), "no end");
    assert_refused(limited.annual_deductible(-1.0), "annual deductible");
    assert_refused(Programme::new([treaty(5.0, 9.0), limited]), "overlap");
    assert_refused(Programme::new([treaty(-1.0, 9.0)]), "start of the layer");
    assert_refused(Count::negative_binomial(4.0, 3.0), "variance");
}

#[test]
fn faults_of_the_listing_and_its_exposure() {
    let (claims, times) = listing(&[20; 4], &Lognormal);
    let gap = Exposure::new([2000, 2001, 2003, 2004].map(|year| (year, 1.0))).unwrap();
    assert_refused(
        Annual::new().exposure(gap).fit(&claims, &times),
        "2002 has claims but no exposure",
    );
    assert_refused(Exposure::new([(2000, 1.0), (2000, 2.0)]), "2000 twice");
    assert_refused(Exposure::new([(2000, 0.0)]), "exposure of 2000");
    assert_refused(Annual::new().fit(&claims, &[2000.0; 80]), "too few years");
    assert_refused(Annual::new().fit(&claims, &[1.7e9; 80]), "not years");
    assert_refused(
        Annual::new().fit(&claims, &times[1..]),
        "times has length 79",
    );
    assert_refused(
        Annual::new().fit(&Claims::new(&[]).unwrap(), &[]),
        "too few",
    );
    assert_refused(
        Annual::new().fit(&Claims::new(&[-2.0; 80]).unwrap(), &times),
        "a claim is -2",
    );
    assert_refused(
        Inflation::Stated(5.0).rate(&claims, &times),
        "write 5% as 0.05",
    );
    assert_refused(
        Inflation::Estimated.rate(&claims, &[2000.0; 80]),
        "state its rate",
    );

    let model = Annual::new().fit(&claims, &times).unwrap();
    let total = model.total(Part::Gross).unwrap();
    assert_refused(
        total.estimate(Measure::Quantile, level(1.0 - 1e-12)),
        "the level",
    );
}
