//! Any bytes as a DRN file.

#![no_main]

use pctl_ast::{Source, Stop};
use pctl_model::Leniency;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if let Ok(source) = Source::decode("input.drn", bytes) {
        let outcome = pctl_model::import_drn(&source, Leniency::Rounded, &Stop::new());
        pctl_fuzz::assert_chain_or_message(outcome);
    }
});
