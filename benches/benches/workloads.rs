//! `cargo bench -p benches [NAME]`: each workload on one thread, for tracking changes.

use anyhow::Result;
use benches::{PARALLEL, Task};
use criterion::Criterion;

fn main() -> Result<()> {
    rayon::ThreadPoolBuilder::new()
        .num_threads(1)
        .use_current_thread()
        .build_global()?;
    let mut criterion = Criterion::default().sample_size(10).configure_from_args();
    for workload in benches::workloads() {
        let directory = tempfile::tempdir()?;
        bench(&mut criterion, workload.name, || {
            Ok((workload.prepare)(directory.path())?.task)
        });
    }
    for work in PARALLEL {
        bench(&mut criterion, work.name, work.prepare);
    }
    criterion.final_summary();
    Ok(())
}

/// Prepares on first use, so that a benchmark which is filtered out costs nothing.
#[expect(clippy::expect_used, reason = "criterion cannot pass an error on")]
fn bench(criterion: &mut Criterion, name: &str, prepare: impl Fn() -> Result<Task>) {
    let mut task = None;
    criterion.bench_function(name, |bencher| {
        let task = task.get_or_insert_with(|| prepare().expect("the inputs should be valid"));
        bencher.iter(|| task().expect("the work should succeed"));
    });
}
