//! The parsers of numbers and dates.

#![no_main]

use evt_table::{Column, Decimal, Reader, Role, Values};

libfuzzer_sys::fuzz_target!(|text: &str| {
    let cells: Vec<String> = text.split('\n').map(String::from).collect();
    let read = |reader: Reader, role| {
        let values = Values::Text {
            codes: (0..cells.len() as u32).collect(),
            levels: cells.clone(),
        };
        let mut source = reader.open_columns([Column::new("x", values)].into())?;
        source.treat_as(0, role);
        source.read(&[0])
    };
    for role in [Role::Number, Role::Time] {
        if let Ok(table) = read(Reader::new(), role) {
            assert!(table.column(0).iter().all(|value| !value.is_infinite()));
        }
    }
    if let Ok(table) = read(Reader::new().decimal(Decimal::Point), Role::Number) {
        for (row, value) in table.column(0).iter().enumerate() {
            if let Ok(standard) = cells[table.line(row) - 1].parse::<f64>() {
                assert!(*value == standard || (value.is_nan() && standard.is_nan()));
            }
        }
    }
});
