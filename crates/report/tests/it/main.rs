//! What a reader of the output can rely on.

use evt_report::{Axis, Figure, Page, Series, Table, count, number};

fn every_mark(values: [f64; 2]) -> Vec<Series> {
    let [a, b] = values;
    vec![
        Series::line([(a, a), (b, b)]),
        Series::points([(a, b), (b, a)]),
        Series::band([(a, a, b), (b, a, b)]),
        Series::bars([(a, b)]),
        Series::intervals([(a, [a, b, b])]),
        Series::boxes([(a, [a, a, b, b, b])]),
        Series::heat([(a, a, a), (b, b, b)]).label("key"),
        Series::horizontal(a),
        Series::vertical(b),
        Series::diagonal(),
    ]
}

#[test]
fn text_never_becomes_markup() {
    let name = "<b x=\"1\">&\u{1}";
    let figure = Figure::new(name, Axis::linear(name), Axis::categories(name, [name]))
        .with(Series::bars([(0.0, 1.0)]).label(name))
        .caption(name);
    let svg = figure.to_svg();
    assert!(!svg.contains('\u{1}'));
    let page = Page::new(name)
        .headline(name)
        .warning(name)
        .section(name)
        .paragraph(name)
        .code(name);
    let html = page
        .facts([(name, name)])
        .table(Table::new([name]).row([name]))
        .figure(figure)
        .to_html();
    for output in [svg, html] {
        assert!(!output.contains("<b ") && output.contains("&lt;b x=&quot;1&quot;&gt;&amp;"));
    }
}

#[test]
fn awkward_values_never_reach_the_output() {
    let values = [
        0.0,
        -1.0,
        1.0,
        1e-310,
        f64::MAX,
        f64::MIN,
        f64::INFINITY,
        f64::NAN,
    ];
    let axes = [
        Axis::linear(""),
        Axis::log(""),
        Axis::dates(""),
        Axis::categories("", [""; 0]),
    ];
    for axis in axes {
        for pair in values.into_iter().flat_map(|a| values.map(|b| [a, b])) {
            let svg = Figure::new("", axis.clone(), axis.clone())
                .with_all(every_mark(pair))
                .to_svg();
            assert!(
                !svg.contains("NaN") && !svg.contains("inf"),
                "{pair:?} on {axis:?}: {svg}"
            );
        }
    }
}

#[test]
fn a_missing_value_breaks_a_line() {
    let points = [
        (0.0, 0.0),
        (1.0, 1.0),
        (2.0, f64::NAN),
        (3.0, 1.0),
        (4.0, 0.0),
    ];
    let svg = Figure::new("", Axis::linear(""), Axis::linear(""))
        .with(Series::line(points))
        .to_svg();
    let line = svg.rsplit("<path").next().unwrap();
    assert_eq!(line.matches('M').count(), 2);
}

#[test]
fn a_million_rows_make_a_small_figure() {
    let rows = || (0..1_000_000).map(|i| (f64::from(i), f64::from(i).sin()));
    let figure = Figure::new("", Axis::linear(""), Axis::linear(""))
        .with(Series::band(rows().map(|(x, y)| (x, y - 1.0, y + 1.0))))
        .with(Series::line(rows()))
        .with(Series::points(rows()));
    assert!(figure.wide().to_svg().len() < 120_000);
}

#[test]
fn a_text_table_aligns_numbers_right() {
    let table = Table::new(["Firm", "Loss"]).rows([["A", "1,200"], ["Bigger", "-3"]]);
    assert_eq!(
        table.to_string(),
        "Firm      Loss\nA        1,200\nBigger      -3\n"
    );
}

#[test]
fn numbers_keep_four_digits() {
    let shown = [9.99996, 123.456, 1234.5678, 1e15, -0.5].map(number);
    assert_eq!(shown, ["10.00", "123.5", "1,235", "1.000e15", "-0.5000"]);
    assert_eq!(
        [0, 999, 1000, 1_234_567].map(count),
        ["0", "999", "1,000", "1,234,567"]
    );
}
