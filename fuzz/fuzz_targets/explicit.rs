//! Any bytes as a `.tra`, a `.lab` and a `.sta` file, with `~` between them. The first is also
//! read as a `.pexp`.

#![no_main]

use pctl_ast::{Source, Stop};
use pctl_model::Leniency;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let mut parts = bytes.splitn(3, |byte| *byte == b'~');
    let [transitions, labels, values] = ["input.tra", "input.lab", "input.sta"]
        .map(|name| Source::decode(name, parts.next()?).ok());
    if let Some(transitions) = transitions {
        let (labels, values) = (labels.as_ref(), values.as_ref());
        let outcome = pctl_model::import_explicit(
            &transitions,
            labels,
            values,
            Leniency::Rounded,
            &Stop::new(),
        );
        pctl_fuzz::assert_chain_or_message(outcome);
        let outcome = pctl_model::import_combined(&transitions, Leniency::Rounded, &Stop::new());
        pctl_fuzz::assert_chain_or_message(outcome);
    }
});
