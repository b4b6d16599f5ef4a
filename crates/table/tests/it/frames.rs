//! Columns in memory, and columns that are not numbers.

use evt_table::{Column, ErrorKind, Kind, Reader, Result, Role, Table, Values};

use crate::{assert_refused, assert_warns, cells, claims, dates, lines, walk};

fn numbers(name: &str, values: &[f64]) -> Column {
    Column::new(name, Values::Numbers(values.to_vec()))
}

fn text(name: &str, cells: impl IntoIterator<Item = impl ToString>) -> Column {
    let levels: Vec<String> = cells.into_iter().map(|cell| cell.to_string()).collect();
    Column::new(
        name,
        Values::Text {
            codes: (0..levels.len() as u32).collect(),
            levels,
        },
    )
}

/// Reads the cells from a file and from memory, which must agree.
fn covariate(cells: &[&str], role: Role) -> Result<Table> {
    let file = format!("y;x\n{}", lines(cells, |cell| format!("1;{cell}")));
    let sources = [
        Reader::new().open_stream(file.as_bytes())?,
        Reader::new()
            .open_columns([numbers("y", &vec![1.0; cells.len()]), text("x", cells)].into())?,
    ];
    let [from_file, from_memory] = sources.map(|mut source| {
        source.treat_as(1, role);
        source.read(&[1])
    });
    let content = |table: &Result<Table>| {
        table
            .as_ref()
            .map(|table| (crate::cells(table, 0), table.kind(0).clone()))
            .map_err(|error| error.kind())
    };
    assert_eq!(content(&from_file), content(&from_memory));
    from_memory
}

fn levels(names: &[&str]) -> Kind {
    Kind::Category(names.iter().map(|&name| name.to_owned()).collect())
}

#[test]
fn a_covariate_is_what_most_of_its_cells_are() {
    for (column, kind, values) in [
        (
            &["1,5", "", "2"][..],
            Kind::Number,
            &[Some(1.5), None, Some(2.0)][..],
        ),
        (
            &["yes", "no", "NA"],
            levels(&["no", "yes"]),
            &[Some(1.0), Some(0.0), None],
        ),
        (
            &["Full", "None"],
            levels(&["Full", "None"]),
            &[Some(0.0), Some(1.0)],
        ),
        (
            &["EU", "NA"],
            levels(&["EU", "NA"]),
            &[Some(0.0), Some(1.0)],
        ),
        (
            &["10", "2", "2", "10", "11+", "11+", "11+"],
            levels(&["2", "10", "11+"]),
            &[1.0, 0.0, 0.0, 1.0, 2.0, 2.0, 2.0].map(Some),
        ),
        (
            &["1970-01-02", "", "1970-01-01"],
            Kind::Time,
            &[Some(86_400.0), None, Some(0.0)],
        ),
    ] {
        let table = covariate(column, Role::Covariate).unwrap();
        assert_eq!((table.kind(0), &cells(&table, 0)[..]), (&kind, values));
    }
}

#[test]
fn a_typo_among_numbers_stays_an_error() {
    assert_refused(
        covariate(&["31", "4o", "52"], Role::Covariate),
        ErrorKind::Cell,
        &["row 2", "\"4o\""],
    );
    let late = [vec![""; 300], vec!["31", "4o", "52"]].concat();
    assert_refused(
        covariate(&late, Role::Covariate),
        ErrorKind::Cell,
        &["row 302"],
    );
}

#[test]
fn a_role_can_be_forced() {
    assert_eq!(
        covariate(&["7", "3"], Role::Category).unwrap().kind(0),
        &levels(&["3", "7"])
    );
    assert_eq!(
        covariate(&["1971", "1970"], Role::Time).unwrap().column(0),
        [365.0 * 86_400.0, 0.0]
    );
}

#[test]
fn a_frame_is_filtered_ordered_and_cleaned_as_a_file_is() {
    const DAY: i64 = 86_400_000_000;
    let columns = [
        Column::new("when", Values::Times(vec![2 * DAY, DAY, i64::MIN, 0, 0])),
        text("site", ["a", "a", "a", "a", "b"]),
        numbers("y", &[3.0, -999.0, 9.0, 1.0, 7.0]),
    ];
    let source = Reader::new()
        .missing("-999")
        .only("site", "a")
        .open_columns(columns.into())
        .unwrap();
    let table = source.read_series(&[2, 2]).unwrap();
    assert_eq!(cells(&table, 1), [Some(1.0), None, Some(3.0)]);
    assert_eq!(dates(&table), ["1970-01-01", "1970-01-02", "1970-01-03"]);
    assert_eq!(table.place(0), "row 4");
}

#[test]
fn the_checks_run_on_frames() {
    let open = |columns: Vec<Column>| Reader::new().open_columns(columns.into()).unwrap();
    let split: Vec<f64> = walk(200)
        .iter()
        .enumerate()
        .map(|(row, price)| if row < 90 { 4.0 * price } else { *price })
        .collect();
    let mut prices = open(vec![numbers("p", &split)]).read_series(&[0]).unwrap();
    prices.log_losses(&[0]).unwrap();
    assert_warns(&prices, &["row 91"]);

    let coded = [walk(50), vec![-999.0; 2]].concat();
    assert_refused(
        open(vec![numbers("y", &coded)]).read(&[0]),
        ErrorKind::Ambiguous,
        &["rows 51 and 52"],
    );

    let labels = (0..20)
        .map(|row| format!("C{row}"))
        .chain(["Average".into()]);
    let with_mean = [claims(20), vec![claims(20).iter().sum::<f64>() / 20.0]].concat();
    assert_eq!(
        open(vec![text("claim", labels), numbers("y", &with_mean)])
            .read(&[1])
            .unwrap()
            .column(0),
        claims(20)
    );
}

#[test]
fn numbers_that_nobody_else_holds_are_not_copied() {
    let values = claims(100);
    let address = values.as_ptr();
    let source = Reader::new()
        .open_columns([Column::new("y", Values::Numbers(values))].into())
        .unwrap();
    assert_eq!(source.read(&[0]).unwrap().column(0).as_ptr(), address);
}

#[test]
fn only_the_chosen_columns_need_a_value() {
    let columns = [
        numbers("y", &[1.0, f64::NAN, 3.0]),
        numbers("x", &[f64::NAN, 2.0, 3.0]),
    ];
    let mut table = Reader::new()
        .open_columns(columns.into())
        .unwrap()
        .read(&[0, 1])
        .unwrap();
    assert_eq!(table.drop_incomplete_in(&[0]).unwrap(), 1);
    assert_eq!(cells(&table, 1), [None, Some(3.0)]);
}

#[test]
fn malformed_columns_are_refused() {
    let read = |columns: Vec<Column>| Reader::new().open_columns(columns.into())?.read(&[0]);
    assert_refused(read(vec![]), ErrorKind::Data, &["no rows"]);
    assert_refused(
        read(vec![numbers("a", &[1.0]), numbers("b", &[])]),
        ErrorKind::Format,
        &["\"b\" has 0 values"],
    );
    assert_refused(
        read(vec![numbers("a", &[1.0, f64::INFINITY])]),
        ErrorKind::Cell,
        &["row 2", "finite"],
    );
    assert_refused(
        read(vec![Column::new(
            "a",
            Values::Text {
                codes: vec![0],
                levels: vec![],
            },
        )]),
        ErrorKind::Format,
        &["code"],
    );
    assert_refused(
        read(vec![Column::new("a", Values::Times(vec![i64::MAX]))]),
        ErrorKind::Format,
        &["unit"],
    );
}
