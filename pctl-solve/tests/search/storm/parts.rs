//! A model in parts, as modules that synchronise.

use std::path::Path;

use pctl_ast::Stop;
use pctl_model::{Format, export_parts};

use super::{Hearing, syntax};
use crate::formulas::Generator;
use crate::parts::random_parts;
use crate::support::parse;

/// The answers come from the product, and Storm builds its own from the modules.
#[test]
fn storm_composes_the_parts_as_the_checker_does() {
    let mut hearing = Hearing::new();
    for seed in 0..60 {
        let mut generator = Generator::new(seed);
        let parts = random_parts(&mut generator);
        let formula = parse(&generator.arbitrary().join(" & "));
        if !syntax::is_expressible(&formula) {
            continue;
        }
        let (first, product) = (hearing.requests.len(), parts.product(&Stop::new()).unwrap());
        hearing.ask_all(&product.to_simple(usize::MAX).unwrap(), &formula);
        let verdict = parts.satisfies(&formula, &Stop::new()).unwrap();
        assert_eq!(hearing.expected[first][0], verdict.to_string());
        for request in &hearing.requests[first..] {
            let path = Path::new(request["file"].as_str().unwrap());
            let export = export_parts(&parts, &formula, Format::from_path(path).unwrap());
            export.unwrap().write(path).unwrap();
        }
    }
    assert!(hearing.requests.len() >= 40);
    hearing.hold();
}
