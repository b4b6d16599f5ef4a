//! The splitter, and every stage after it.

#![no_main]

use evt_table::{Kind, Reader, Role, Separator, Table};

libfuzzer_sys::fuzz_target!(|file: &[u8]| {
    let is_set = |bit: u8| file.first().is_some_and(|first| first >> bit & 1 == 1);
    let reader = match (is_set(0), is_set(1)) {
        (false, false) => Reader::new().separator(Separator::Space).skip(1),
        (false, true) => Reader::new().date_column("1").missing("0"),
        (true, _) => Reader::new(),
    };
    let Ok(mut source) = reader.open_stream(file) else {
        return;
    };
    let names = source.names().to_vec();
    for (position, name) in names.iter().enumerate() {
        assert_eq!(source.named(name), Ok(position));
    }
    let positions = [names.len() - 1, names.len() / 3];
    if positions[0] != positions[1] {
        source.treat_as(positions[1], Role::Covariate);
    }
    if is_set(2) {
        source.read_series(&positions).into_iter().for_each(check);
    } else if let Ok(groups) = source.read_groups(&positions, 0, is_set(3)) {
        groups
            .into_iter()
            .filter_map(|(_, table)| table.ok())
            .for_each(check);
    }
});

fn check(mut table: Table) {
    let rows = 0..table.row_count();
    if let Some(times) = table.times() {
        assert!(rows.clone().map(|row| times.seconds(row)).is_sorted());
        assert!(rows.clone().all(|row| !times.label(row).is_empty()));
    }
    for column in 0..2 {
        let end = match table.kind(column) {
            Kind::Category(levels) => levels.len() as f64,
            _ => f64::INFINITY,
        };
        assert_eq!(table.column(column).len(), rows.len());
        assert!(
            table
                .column(column)
                .iter()
                .all(|value| value.is_nan() || value.abs() < end)
        );
    }
    if table.log_losses(&[0]).is_ok() && table.drop_incomplete().is_ok() {
        assert!(table.column(0).iter().all(|value| value.is_finite()));
    }
}
