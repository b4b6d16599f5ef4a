//! Totals at known parameters, against peers, closed forms and simulation.

use annual::{Count, Losses, Measure, Part, Programme};
use serde_json::Value;

use super::*;

#[test]
fn totals_and_premiums_match_the_reference_within_a_thousandth() {
    let reference: Value = serde_json::from_str(include_str!("../data/annual.json")).unwrap();
    let number = |value: &Value| value.as_f64().unwrap();
    let plain = Programme::new([treaty(3.0, 8.0)]).unwrap();
    let termed = treaty(3.0, 8.0).annual_deductible(2.0).unwrap();
    let termed = Programme::new([termed.annual_limit(10.0).unwrap()]).unwrap();
    for case in reference["cases"].as_array().unwrap() {
        let variance = if case["count"] == "poisson" {
            4.0
        } else {
            12.0
        };
        let count = Count::negative_binomial(4.0, variance).unwrap();
        let losses =
            match reference["severities"][case["severity"].as_str().unwrap()]["shape"].as_f64() {
                Some(shape) => Losses::new(count, &pareto(shape.max(1e-12))),
                None => Losses::new(count, &Lognormal),
            };
        for (name, part) in [
            ("gross", Part::Gross),
            ("ceded", Part::Ceded(&plain)),
            ("net", Part::Net(&plain)),
            ("ceded_with_annual_terms", Part::Ceded(&termed)),
            ("net_with_annual_terms", Part::Net(&termed)),
        ] {
            let (total, expected) = (losses.total(part).unwrap(), &case[name]);
            assert_near(total.mean(), number(&expected["mean"]), 1e-4);
            assert_near(losses.mean(part), number(&expected["mean"]), 1e-4);
            for (index, at) in reference["levels"].as_array().unwrap().iter().enumerate() {
                for (key, measure) in [
                    ("quantile", Measure::Quantile),
                    ("tvar", Measure::Shortfall),
                ] {
                    assert_near(
                        total.measure(measure, level(number(at))),
                        number(&expected[key][index]),
                        1e-3,
                    );
                }
            }
        }
        for terms in case["reinstatements"].as_array().unwrap() {
            let treaty = treaty(3.0, 8.0).annual_deductible(number(&terms["annual_deductible"]));
            let treaty = treaty
                .unwrap()
                .reinstatements(number(&terms["reinstatements"]) as usize, 1.0);
            assert_near(
                losses.premium(&treaty.unwrap()),
                number(&terms["premium"]),
                1e-4,
            );
        }
    }
}

#[test]
fn many_exponential_claims_have_the_quantile_of_their_cumulants() {
    let exponential = Pareto {
        threshold: 0.0,
        scale: 1.0,
        shape: 1e-12,
    };
    for claims in [5e3, 1e6, 1e8] {
        let losses = Losses::new(Count::poisson(claims).unwrap(), &exponential);
        let (score, spread) = (normal_quantile(0.995), (2.0 * claims).sqrt());
        // Cornish and Fisher's term for a third cumulant of 6 a claim.
        let margin = score * spread + (score * score - 1.0) / 2.0;
        let found = losses.total(Part::Gross).unwrap().exceeded_with(0.005);
        assert_near(found - claims, margin, 0.01);
    }
}

#[test]
fn a_geometric_count_of_exponential_claims_has_an_exponential_tail() {
    let exponential = Pareto {
        threshold: 0.0,
        scale: 1.0,
        shape: 1e-12,
    };
    for mean in [0.02, 3.0, 1e5] {
        let count = Count::negative_binomial(mean, mean * (1.0 + mean)).unwrap();
        let losses = Losses::new(count, &exponential);
        let total = losses.total(Part::Gross).unwrap();
        for chance in [0.005, 1e-6] {
            let exact = (1.0 + mean) * (mean / (1.0 + mean) / chance).ln();
            assert_near(total.exceeded_with(chance), exact, 1e-3);
            assert_near(total.survival(exact), chance, 2e-3);
            assert_near(
                losses.largest_exceeded_with(chance),
                (mean * (1.0 / chance - 1.0)).ln(),
                1e-3,
            );
        }
    }
}

#[test]
fn simulated_years_agree_with_the_computed_law_under_any_terms() {
    const YEARS: usize = 40_000;
    let endless = f64::INFINITY;
    let deductible = |from, to, amount| treaty(from, to).annual_deductible(amount).unwrap();
    for (mean, shape, treaties) in [
        (6.0, 0.5, vec![treaty(2.0, 4.0), treaty(6.0, 20.0)]),
        (
            6.0,
            0.5,
            vec![
                deductible(2.0, 4.0, 3.0),
                treaty(6.0, 20.0).reinstatements(1, 1.0).unwrap(),
            ],
        ),
        (
            100.0,
            0.5,
            vec![
                treaty(10.0, 30.0).reinstatements(2, 1.0).unwrap(),
                deductible(30.0, endless, 9.0),
            ],
        ),
        (6.0, 1.3, vec![deductible(5.0, endless, 10.0)]),
        (
            6.0,
            0.5,
            vec![treaty(5.0, endless).annual_limit(12.0).unwrap()],
        ),
        (
            6.0,
            0.5,
            vec![deductible(0.0, endless, 25.0).annual_limit(20.0).unwrap()],
        ),
        (
            200.0,
            0.2,
            vec![deductible(2.0, 4.0, 100.0).annual_limit(60.0).unwrap()],
        ),
    ] {
        let (count, sizes) = (
            Count::negative_binomial(mean, 2.0 * mean).unwrap(),
            pareto(shape),
        );
        let (losses, programme) = (
            Losses::new(count, &sizes),
            Programme::new(treaties).unwrap(),
        );
        let mut stream = Stream::new(1, 0);
        let year = |_| {
            let claims = Vec::from_iter(
                (0..count.draw(&mut stream)).map(|_| sizes.exceeded_with(stream.uniform())),
            );
            let ceded: f64 = programme
                .treaties()
                .iter()
                .map(|one| one.payment(&claims))
                .sum();
            [ceded, claims.iter().sum::<f64>() - ceded]
        };
        let years: Vec<_> = (0..YEARS).map(year).collect();
        for (side, part) in [Part::Ceded(&programme), Part::Net(&programme)]
            .into_iter()
            .enumerate()
        {
            let total = losses.total(part).unwrap();
            for chance in [0.3, 0.05, 0.005] {
                // A quantile may be an atom, so the chance lies between those on its two sides.
                let share = |value: f64| {
                    years.iter().filter(|year| year[side] > value).count() as f64 / YEARS as f64
                };
                let (quantile, margin) = (
                    total.exceeded_with(chance),
                    4.0 * (chance / YEARS as f64).sqrt(),
                );
                let (above, below) = (share(1.001 * quantile), share(0.999 * quantile - 1e-9));
                assert!(
                    above - margin < chance && chance < below + margin,
                    "{part:?} {chance}: {above} {below}"
                );
            }
        }
    }
}

#[test]
fn a_simulated_programme_is_within_a_hundredth_of_the_lattice() {
    for (mean, variance, shape) in [(4.0, 4.0, 0.8), (300.0, 900.0, 0.5), (30.0, 200.0, 0.1)] {
        let (sizes, count) = (
            pareto(shape),
            Count::negative_binomial(mean, variance).unwrap(),
        );
        let [from, to] = [1.0, 0.05].map(|rate| sizes.exceeded_with(rate / mean));
        let termed = treaty(from, to).reinstatements(1, 1.0).unwrap();
        // The second layer is too thin to matter, but calls for simulation.
        let both = Programme::new([termed, treaty(to, to + 1e-9)]).unwrap();
        let (losses, alone) = (
            Losses::new(count, &sizes),
            Programme::new([termed]).unwrap(),
        );
        for parts in [
            [&both, &alone].map(Part::Ceded),
            [&both, &alone].map(Part::Net),
        ] {
            let [simulated, exact] = parts.map(|part| losses.total(part).unwrap());
            for measure in [Measure::Quantile, Measure::Expectile, Measure::Shortfall] {
                assert_near(
                    simulated.measure(measure, level(0.995)),
                    exact.measure(measure, level(0.995)),
                    0.01,
                );
            }
        }
    }
}

#[test]
fn ceded_and_net_means_add_up_to_the_gross() {
    let losses = Losses::new(Count::poisson(30.0).unwrap(), &pareto(0.6));
    let lower = treaty(3.0, 8.0).reinstatements(2, 1.0).unwrap();
    let programme = Programme::new([
        treaty(10.0, f64::INFINITY).annual_deductible(4.0).unwrap(),
        lower,
    ])
    .unwrap();
    let parts = losses.mean(Part::Ceded(&programme)) + losses.mean(Part::Net(&programme));
    assert_near(parts, losses.mean(Part::Gross), 1e-12);
    assert_near(parts, 30.0 * 4.75, 1e-9);
}
