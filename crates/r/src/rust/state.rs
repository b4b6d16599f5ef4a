//! What a result keeps on this side.
//!
//! `saveRDS` has no hook, and would empty a pointer. So R holds a raw vector whose bytes are made
//! only when something reads them, as `saveRDS` does. Until then a fit pays for no report or JSON.

use analysis::Spelling;
use embed::Details;
use savvy::{IntoExtPtrSexp, RawSexp, Sexp, altrep::AltRaw};

pub(crate) struct State {
    details: Details,
    packed: Option<Vec<u8>>,
}

impl State {
    pub(crate) fn wrap(details: Details) -> savvy::Result<Sexp> {
        let packed = None;
        Self { details, packed }.into_altrep()
    }

    /// From a vector that [`wrap`](Self::wrap) made, or from a plain copy of its bytes.
    pub(crate) fn details(state: &RawSexp) -> Details {
        match Self::try_from_altrep_ref(state) {
            Ok(live) => live.details.clone(),
            Err(_) => Details::unpack(state.to_vec(), Spelling::R),
        }
    }

    /// R gives no way to fail here. No bytes are reported as damage when they are next used.
    fn bytes(&mut self) -> &[u8] {
        let pack = || self.details.pack().finish().unwrap_or_default();
        self.packed.get_or_insert_with(pack)
    }
}

impl IntoExtPtrSexp for State {}

impl AltRaw for State {
    const CLASS_NAME: &'static str = "state";
    const PACKAGE_NAME: &'static str = "tailwise";

    fn length(&mut self) -> usize {
        self.bytes().len()
    }

    fn elt(&mut self, index: usize) -> u8 {
        self.bytes().get(index).copied().unwrap_or_default()
    }
}
