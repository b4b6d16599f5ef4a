//! Invariants, gaps and bad input.

use portfolio::{BookFit, History, Horizon, Market, Measure, Portfolio, Progress, WarningKind};

use crate::{level, market, named, student};

const AMOUNTS: [f64; 3] = [800.0, 500.0, -300.0];

fn prices() -> Vec<Vec<f64>> {
    let compound = |price: &mut f64, loss: &f64| {
        *price *= 1.0 - 0.01 * loss;
        Some(*price)
    };
    student(1_500)
        .iter()
        .map(|losses| losses.iter().scan(100.0, compound).collect())
        .collect()
}

fn fit(prices: Vec<Vec<f64>>, amounts: &[f64]) -> (Market, BookFit) {
    let market = market(History::of_prices(named(prices)));
    let book = Portfolio::new().fit(&market, amounts).unwrap();
    (market, book)
}

fn risk(book: &BookFit) -> f64 {
    book.model()
        .forecast(level(0.99))
        .total(Measure::Quantile)
        .unwrap()
        .value()
}

#[test]
fn contributions_add_up_over_any_horizon() {
    let (_, book) = fit(prices(), &AMOUNTS);
    for periods in [1, 10] {
        let forecast = book
            .model()
            .forecast_over(&Horizon::new(periods).unwrap(), level(0.95))
            .unwrap();
        for measure in [Measure::Quantile, Measure::Shortfall] {
            let sum: f64 = forecast
                .contributions(measure)
                .unwrap()
                .iter()
                .map(|part| part.value())
                .sum();
            assert!((sum / forecast.total(measure).unwrap().value() - 1.0).abs() < 1e-12);
        }
    }
}

#[test]
fn risk_is_in_proportion_to_the_amounts() {
    let [small, large] =
        [1.0, 1e9].map(|unit| risk(&fit(prices(), &AMOUNTS.map(|amount| unit * amount)).1));
    assert!((large / small / 1e9 - 1.0).abs() < 1e-5);
}

#[test]
fn a_long_book_cannot_lose_more_than_it_holds() {
    let (_, book) = fit(prices(), &[0.0, 0.0, 100.0]);
    let forecast = book.model().forecast(level(1.0 - 1e-15));
    assert_eq!(
        forecast.total(Measure::Quantile).unwrap().limits().unwrap()[1],
        100.0
    );
}

#[test]
fn gaps_cost_no_days_and_a_delisting_is_stale() {
    let mut gappy = prices();
    gappy[0][700..702].fill(f64::NAN);
    gappy[1][..900].fill(f64::NAN);
    gappy[2][1_400..].fill(f64::NAN);
    let (market, book) = fit(gappy, &AMOUNTS);
    let gaps: Vec<_> = market
        .gaps()
        .iter()
        .map(|gaps| (gaps.carried, gaps.filled, gaps.is_stale))
        .collect();
    assert_eq!(gaps, [(2, 0, false), (0, 900, false), (0, 100, true)]);
    assert_eq!(book.losses().len(), 1_499);
    let stale = &book.warnings()[0];
    assert!(stale.kind() == WarningKind::Stale && stale.message().contains("C (18.8%"));
    assert!((risk(&book) / risk(&fit(prices(), &AMOUNTS).1) - 1.0).abs() < 0.15);
}

#[test]
fn a_constant_price_contributes_nothing() {
    let mut prices = prices();
    prices[1].fill(1.0);
    let (_, book) = fit(prices, &AMOUNTS);
    let parts = book
        .model()
        .forecast(level(0.99))
        .contributions(Measure::Shortfall)
        .unwrap();
    assert_eq!(parts[1].value(), 0.0);
}

#[test]
fn a_backtest_agrees_with_a_fit_and_never_looks_ahead() {
    let forecasts = |prices: Vec<Vec<f64>>| {
        let (history, targets) = (
            History::of_prices(named(prices)).unwrap(),
            [(Measure::Quantile, level(0.99))],
        );
        let all = Portfolio::new().backtest(
            &history,
            &AMOUNTS,
            (1_000, 250),
            Horizon::new(1).unwrap(),
            &targets,
            Progress::default(),
        );
        all.unwrap().tracks()[0].values().to_vec()
    };
    let (whole, mut changed) = (forecasts(prices()), prices());
    changed[0][1_101] *= 0.8;
    let changed = forecasts(changed);
    assert_eq!(whole[..=100], changed[..=100]);
    assert!(changed[101] > whole[101]);
    let window = prices()
        .iter()
        .map(|column| column[..=1_000].to_vec())
        .collect();
    assert!((risk(&fit(window, &AMOUNTS).1) / whole[0] - 1.0).abs() < 1e-9);
}

#[test]
fn bad_input_is_named() {
    let (market, book) = fit(prices(), &AMOUNTS);
    let refusal = |amounts: &[f64]| Portfolio::new().fit(&market, amounts).unwrap_err();
    let faults = [
        (refusal(&[0.0; 3]), "holds nothing"),
        (refusal(&[1.0]), "length 1"),
        (refusal(&[1.0, f64::NAN, 1.0]), "NaN"),
        (
            book.stress(&market, &[(1, -10.0)]).unwrap_err(),
            "the shock to B",
        ),
        (
            book.stress(&market, &[(1, -0.1), (1, 0.1)]).unwrap_err(),
            "B is shocked twice",
        ),
        (book.stress(&market, &[(3, -0.1)]).unwrap_err(), "below 3"),
        (
            History::of_prices(named(vec![vec![1.0, 0.0]])).unwrap_err(),
            "a price of A",
        ),
    ];
    for (error, words) in faults {
        assert!(error.to_string().contains(words), "{error}");
    }
}

#[cfg(feature = "serde")]
#[test]
fn a_stored_model_gives_the_same_numbers() {
    let (_, book) = fit(prices(), &AMOUNTS);
    let opened: portfolio::BookModel =
        serde_json::from_value(serde_json::to_value(book.model()).unwrap()).unwrap();
    let parts = |model: &portfolio::BookModel| {
        model
            .forecast(level(0.99))
            .contributions(Measure::Shortfall)
            .unwrap()
    };
    assert_eq!(parts(&opened), parts(book.model()));
}
