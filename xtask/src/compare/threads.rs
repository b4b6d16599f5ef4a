//! Two threads against one.

use anyhow::{Result, ensure};
use benches::Parallel;

use super::page::{Section, Verdict};
use super::timing::{self, duration, rounded};

const TARGET: f64 = 1.7;

pub(super) fn compare(works: &[&Parallel]) -> Section {
    let mut section = Section::new(
        "Two threads against one",
        &["Work", "One", "Two", "Ratio", "Target"],
    );
    for work in works {
        section.add(&[work.title], race(work));
    }
    section
}

fn race(work: &Parallel) -> Result<(Vec<String>, Verdict)> {
    if std::thread::available_parallelism()?.get() < 2 {
        return Ok((Vec::new(), Verdict::Skipped("the machine has one core")));
    }
    let task = (work.prepare)()?;
    let (one, two) = (timing::pool(1)?, timing::pool(2)?);
    let answer = one.install(&task)?;
    ensure!(!answer.is_empty(), "there is no result to compare");
    ensure!(
        answer == two.install(&task)?,
        "the results depend on the number of threads"
    );

    let [alone, together] = timing::race(
        || timing::seconds(&one, &task),
        || timing::seconds(&two, &task),
    )?;
    let ratio = alone / together;
    let cells = vec![
        duration(alone),
        duration(together),
        format!("{}×", rounded(ratio)),
        format!("{TARGET}×"),
    ];
    Ok((cells, Verdict::of(ratio >= TARGET)))
}
