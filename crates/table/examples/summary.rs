//! Reads columns of a file in time order and says what it found.
//!
//! ```sh
//! cargo run -p evt-table --example summary -- data/ecb_euro_rates.csv USD,GBP..SEK
//! ```

use std::error::Error;
use std::process::ExitCode;

use evt_table::Reader;

fn main() -> ExitCode {
    match summarise() {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error}");
            ExitCode::FAILURE
        }
    }
}

fn summarise() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let [path, columns] = arguments.as_slice() else {
        return Err("usage: summary FILE COLUMNS".into());
    };
    let mut source = Reader::new().open(path)?;
    let positions = source.columns(columns)?;
    let mut table = source.read_series(&positions)?;
    table.drop_incomplete()?;

    for note in table.notes() {
        eprintln!("note: {note}");
    }
    println!("{} rows", table.row_count());
    if let Some(times) = table.times() {
        println!(
            "from {} to {}",
            times.label(0),
            times.label(table.row_count() - 1)
        );
    }
    for (column, name) in table.names().iter().enumerate() {
        let values = table.column(column);
        let mean = values.iter().sum::<f64>() / values.len() as f64;
        println!("{name}: first {}, mean {mean}", values[0]);
    }
    Ok(())
}
