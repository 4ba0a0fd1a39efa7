//! Specifications at the size of a real system, each beside a twin with the other answer.

use std::path::Path;

use pctl_ast::Stop;
use pctl_solve::Options;

use crate::support::parse;

#[test]
fn each_twin_gets_its_verdict_and_only_one_the_certificate() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/cases/systems");
    let read = |name: &str| std::fs::read_to_string(folder.join(name)).unwrap();
    let (index, mut options) = (read("index.tsv"), Options::default());
    (options.any_size, options.any, options.certificate) = (true, true, true);
    (options.threads, options.timeout, options.patience) = (1, None, 20_000_000);
    let names = Vec::from_iter(
        index
            .lines()
            .filter_map(|row| Some(row.split_once("_met.pctl")?.0)),
    );
    assert_eq!(names.len(), 20);
    for name in names {
        let [met, missed] =
            ["met", "missed"].map(|twin| parse(&read(&format!("{name}_{twin}.pctl"))));
        let [found, refuted] = [&met, &missed].map(|it| pctl_solve::solve(it, &options).unwrap());
        assert_eq!(found.consistent(), Some(true), "{name}");
        let certificate = refuted.certificate.expect(name);
        assert_eq!(certificate.verify(&missed, &Stop::new()), Ok(()), "{name}");
        assert!(certificate.verify(&met, &Stop::new()).is_err(), "{name}");
        assert!(certificate.to_json().len() < 1_000_000, "{name}");
    }
}
