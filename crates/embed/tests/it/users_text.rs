//! Settings are respelled, and the user's own text never is.

use analysis::{Column, Command, Control, Frame, Spec, Spelling, Values};
use embed::{Details, Failure, Request, Results};

const ROWS: u32 = 600;

/// Each spelling, with its sign for a value and its word for true.
const SPELLINGS: [(Spelling, &str, &str); 2] = [
    (Spelling::Python, "=", "True"),
    (Spelling::R, " = ", "TRUE"),
];

fn numbers(name: &str, of_row: impl Fn(u32) -> f64) -> Column {
    Column::new(name, Values::Numbers((1..=ROWS).map(of_row).collect()))
}

/// The quantiles of a Pareto law, in no order.
fn losses() -> Column {
    numbers("loss--paper", |row| {
        (f64::from(row * 277 % (ROWS + 1)) / f64::from(ROWS + 1)).powf(-0.25)
    })
}

fn labels(name: &str, levels: [&str; 2], of_row: impl Fn(u32) -> u32) -> Column {
    let (codes, levels) = (
        (1..=ROWS).map(of_row).collect(),
        levels.map(String::from).into(),
    );
    Column::new(name, Values::Text { codes, levels })
}

fn request(command: &str, spelling: Spelling, keywords: &[(&str, &str)]) -> Request {
    let mut request = Request::new(command, spelling).unwrap();
    for (keyword, value) in keywords {
        request.set(keyword, &[value]).unwrap();
    }
    request
}

fn run(request: Request, columns: Vec<Column>) -> Result<Results, Failure> {
    request
        .start(None, Some(Frame::from_columns(columns)), "")
        .finish()
}

#[track_caller]
fn assert_says(text: &str, words: &str) {
    assert!(text.contains(words), "no `{words}` in: {text}");
}

fn warning<'a>(results: &'a Results, code: &str) -> &'a str {
    let mut warnings = results.warnings.iter();
    &warnings.find(|one| one.code == code).unwrap().message
}

#[test]
fn a_column_keeps_its_name_in_the_summary() {
    for (spelling, equals, yes) in SPELLINGS {
        let request = request("tail", spelling, &[("paper", "true")]);
        let text = run(request, vec![losses()]).unwrap().text;
        assert_says(&text, "of loss--paper is");
        assert_says(&text, &format!("as published (paper{equals}{yes})"));
    }
}

#[test]
fn a_warning_is_the_same_from_a_fit_and_from_its_stored_model() {
    for (spelling, equals, yes) in SPELLINGS {
        let dates = Values::Numbers((1..=ROWS).map(|row| f64::from(1_400 + row)).collect());
        let prices = numbers("loss--paper", |row| f64::from(row).sqrt().exp());
        let keywords = [
            ("y", "loss--paper"),
            ("model", "constant"),
            ("date", "year"),
        ];
        let request = request("expectile", spelling, &keywords);
        let fitted = run(request, vec![Column::new("year", dates), prices]).unwrap();
        let expected = format!(
            "loss--paper looks like a price and not a loss; if it is one, add prices{equals}{yes}"
        );
        assert_eq!(warning(&fitted, "looks_like_prices"), expected);

        let stored = Details::unpack(fitted.details.pack().finish().unwrap(), spelling);
        let again = Request::new("predict", spelling)
            .unwrap()
            .start(Some(stored), None, "");
        assert_eq!(
            warning(&again.finish().unwrap(), "looks_like_prices"),
            expected
        );
    }
}

#[test]
fn a_group_keeps_its_name() {
    for (spelling, equals, _) in SPELLINGS {
        let groups = labels("line--by", ["big--x", "small--x"], |row| u32::from(row < 3));
        let keywords = [("y", "loss--paper"), ("by", "line--by"), ("level", "0.01")];
        let results = run(request("tail", spelling, &keywords), vec![losses(), groups]).unwrap();
        assert_says(&results.text, "groups of line--by, big--x has");
        assert_says(warning(&results, "group_failed"), "small--x has no result");
        assert_says(warning(&results, "low_level"), "big--x: ");
        assert_says(
            warning(&results, "low_level"),
            &format!("level{equals}0.99"),
        );
    }
}

#[test]
fn a_level_keeps_its_name() {
    for (spelling, equals, _) in SPELLINGS {
        let kinds = labels("kind", ["a--x", "b--x"], |row| row % 2);
        let keywords = [("y", "loss--paper"), ("where", "kind=c--x")];
        let failure = run(request("tail", spelling, &keywords), vec![losses(), kinds]).unwrap_err();
        assert_says(&failure.message, r#"no row has "c--x""#);
        assert_says(
            &failure.message,
            &format!("give where{} one of", equals.trim_end()),
        );
        assert_says(&failure.message, r#""a--x""#);
        assert_eq!(failure.keyword.as_deref(), Some("where"));
    }
}

#[test]
fn a_file_keeps_its_name_and_is_not_taken_for_a_keyword() {
    for (spelling, ..) in SPELLINGS {
        let frame = Frame::from_path("absent --x 1.csv");
        let task = request("tail", spelling, &[]).start(None, Some(frame), "");
        let failure = task.finish().unwrap_err();
        assert_says(&failure.message, "cannot open absent --x 1.csv:");
        assert_eq!(failure.keyword, None);
    }
}

#[test]
fn the_setting_and_the_remedy_of_an_error_are_not_read_from_the_users_text() {
    let fail = |y: &str| {
        let mut spec = Spec::new(Command::Tail);
        spec.set("y", &[y])?;
        let columns = vec![numbers("a; --k", |_| 1.0), losses()];
        analysis::fit(&spec, &Frame::from_columns(columns), &Control::new())
    };
    let error = fail("absent --x").unwrap_err();
    assert_eq!(error.setting(), None);
    assert!(error.remedy().unwrap().starts_with("the nearest names are"));
    assert_says(error.remedy().unwrap(), "a; --k");

    let error = Spec::new(Command::Tail).set("k", &["1; --x"]).unwrap_err();
    assert_eq!((error.setting(), error.remedy()), (Some("k"), None));
}

#[test]
fn a_message_is_stored_with_its_parts() {
    let error = Spec::new(Command::Tail).set("level", &["--x"]).unwrap_err();
    let stored = serde_json::json!([
        { "setting": { "name": "level" } },
        { "text": " cannot be '" },
        { "value": "--x" },
        { "text": "': " },
        { "text": "it must lie strictly between 0 and 1" },
        "remedy",
        { "text": "write 99% as 0.99" },
    ]);
    assert_eq!(serde_json::json!(error.parts()), stored);
    let opened: analysis::message::Message = serde_json::from_value(stored).unwrap();
    assert!(opened.iter().eq(error.parts().iter()));
    assert_eq!(opened.as_str(), error.to_string());
}
