//! What a study is given: its size, its random streams and its data.

use std::{
    fs,
    hash::{DefaultHasher, Hasher},
    path::PathBuf,
};

use anyhow::{Context as _, Result, ensure};
use evt_core::{Progress, random, random::Stream};
use indicatif::{ProgressBar, ProgressStyle};
use serde::{Deserialize, Serialize};

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub(super) enum Size {
    Quick,
    Default,
    Full,
}

/// A file of real data that the project may not ship.
pub(super) struct DataSet {
    pub(super) file: &'static str,
    /// Where to get it, and the columns that it must have.
    pub(super) source: &'static str,
}

/// Everything that a study's results depend on, apart from its data.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub(super) struct Stamp {
    pub(super) seed: u64,
    pub(super) size: Size,
    /// A hash of this program, so that results are never reused after the code has changed.
    pub(super) build: u64,
}

pub(super) struct Context {
    pub(super) stamp: Stamp,
    data: Option<PathBuf>,
}

impl Context {
    pub(super) fn new(seed: u64, size: Size, data: Option<PathBuf>) -> Result<Self> {
        if let Some(folder) = &data {
            ensure!(
                folder.is_dir(),
                "--data {} is not a folder",
                folder.display()
            );
        }
        let mut hasher = DefaultHasher::new();
        hasher.write(&fs::read(std::env::current_exe()?)?);
        Ok(Self {
            stamp: Stamp {
                seed,
                size,
                build: hasher.finish(),
            },
            data,
        })
    }

    /// `quick` under `--quick`, and `otherwise` in any other run.
    pub(super) fn sized<T>(&self, quick: T, otherwise: T) -> T {
        if self.stamp.size == Size::Quick {
            quick
        } else {
            otherwise
        }
    }

    pub(super) fn is_full(&self) -> bool {
        self.stamp.size == Size::Full
    }

    /// A seed that depends on the run's seed and `label` alone (FNV-1a), so that adding or
    /// skipping one simulation never changes another.
    pub(super) fn seed(&self, label: &str) -> u64 {
        let bytes = self
            .stamp
            .seed
            .to_le_bytes()
            .into_iter()
            .chain(label.bytes());
        bytes.fold(0xcbf2_9ce4_8422_2325, |hash, byte| {
            (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3)
        })
    }

    /// Runs `count` replications in parallel under a progress bar. Equal labels give equal samples.
    pub(super) fn replicate<T: Send>(
        &self,
        label: &str,
        count: usize,
        task: impl Fn(&mut Stream) -> T + Sync,
    ) -> Vec<T> {
        let style = ProgressStyle::with_template("  {msg} {wide_bar} {pos}/{len}");
        let style = style.unwrap_or_else(|_| ProgressStyle::default_bar());
        let bar = ProgressBar::new(count as u64)
            .with_style(style)
            .with_message(label.to_owned());
        let ticker = bar.clone();
        let results = random::replicate(
            count,
            self.seed(label),
            &Progress::new(move |_, _| ticker.inc(1)),
            task,
        );
        bar.finish_and_clear();
        results
    }

    /// The path of a data set that the study lists among its needs.
    pub(super) fn data(&self, set: &DataSet) -> Result<PathBuf> {
        let path = self.data.as_ref().map(|folder| folder.join(set.file));
        path.filter(|path| path.is_file())
            .with_context(|| format!("--data must hold {}", set.file))
    }

    pub(super) fn missing<'a>(&self, needs: &'a [DataSet]) -> Vec<&'a DataSet> {
        needs.iter().filter(|set| self.data(set).is_err()).collect()
    }
}
