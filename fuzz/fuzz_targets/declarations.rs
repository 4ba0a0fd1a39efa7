//! Any bytes as a PRISM model and a property file, with `~` between them.

#![no_main]

use pctl_ast::{Formula, ParseOptions, Source, Specification};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let mut parts = bytes.splitn(2, |byte| *byte == b'~');
    let [Ok(model), Ok(properties)] = ["input.prism", "input.pctl"]
        .map(|name| Source::decode(name, parts.next().unwrap_or(b"true")))
    else {
        return;
    };
    let mut options = ParseOptions::default();
    options.constants = vec![("k".into(), "3".into())];
    options.declarations = Some(model);
    options.queries = true;
    for outcome in [
        Specification::parse(&properties, &options),
        Specification::parse_for_chain(&properties, &options, bytes.len().is_multiple_of(2)),
    ] {
        match outcome {
            Ok(specification) => {
                let text = specification.formula().to_string();
                (text.parse::<Formula>()).unwrap_or_else(|error| panic!("{error}"));
            }
            Err(error) => assert!(error.to_string().starts_with("input.p")),
        }
    }
});
