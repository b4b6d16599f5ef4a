//! Prints a page with every kind of mark: `cargo run -p evt-report --example page > page.html`.

use evt_report::{Axis, Cell, Color, Figure, Page, Series, Table};

fn main() {
    let days = || (0..2000).map(|day| (1.5e9 + f64::from(day) * 86_400.0, f64::from(day)));
    let size = |day: f64| 1.5 + (day / 150.0).sin();
    let path = Figure::new("A long series", Axis::dates("Date"), Axis::linear("Loss"))
        .with(
            Series::points(days().map(|(t, d)| (t, size(d) * (d * d).sin())))
                .color(Color::Grey)
                .thin(),
        )
        .with(
            Series::band(days().map(|(t, d)| (t, 0.8 * size(d), 1.1 * size(d)))).label("Interval"),
        )
        .with(Series::line(days().map(|(t, d)| (t, 0.95 * size(d)))).label("Forecast"))
        .with(Series::horizontal(2.0).label("Limit"))
        .wide();

    let firms = || Axis::categories("", ["Northern Mutual", "Harbour Bank", "Acme"]);
    let ranking =
        Figure::new("Intervals", Axis::log("Shortfall"), firms()).with(Series::intervals([
            (0.0, [4.0, 9.0, 30.0]),
            (1.0, [3.0, 5.0, 8.0]),
            (2.0, [1.0, 2.0, 3.0]),
        ]));
    let spread = Figure::new("Bars and boxes", firms(), Axis::linear("Error"))
        .with(Series::bars([(0.0, 0.3), (1.0, 0.5), (2.0, -0.1)]).label("Mean"))
        .with(
            Series::boxes([
                (0.0, [0.1, 0.2, 0.3, 0.5, 0.8]),
                (1.0, [0.2, 0.4, 0.5, 0.6, 0.7]),
            ])
            .label("Spread"),
        );

    let steps = || (0..=30).map(|step| f64::from(step) / 30.0);
    let cells = steps().flat_map(|x| steps().map(move |y| (x, y, 0.1 + x * y)));
    let surface = Figure::new("A heat map", Axis::linear("First"), Axis::linear("Second"))
        .with(Series::heat(cells).label("Tail index"))
        .caption("The index grows with both covariates.");

    let page = Page::new("Sample page")
        .headline("Every kind of mark, on made-up numbers.")
        .warning("Nothing here was measured.")
        .table(Table::new(["Check", "Value", "Verdict"]).row([
            "Coverage".into(),
            "0.95".into(),
            Cell::good("agrees"),
        ]))
        .section("Figures");
    print!(
        "{}",
        [path, ranking, spread, surface]
            .into_iter()
            .fold(page, Page::figure)
            .to_html()
    );
}
