//! The variables that configure CaDiCaL do not reach the embedded one.

use crate::support::Folder;

#[test]
fn the_search_repeats_exactly_whatever_is_set() {
    let folder = Folder::new();
    // Hard enough for CaDiCaL to start factoring, which adds variables of its own.
    let search = |variables: &str| {
        let formula = r#"P=1/3 [ X "a" ] & P=1/5 [ X "b" ]"#;
        let run = folder.shell(&format!(
            "{variables} pctl solve -e '{formula}' --bound 6 --threads 1 --timeout none \
             --without annealing,ordinary --json --statistics"
        ));
        let outcome = run.exits(1).json();
        outcome["statistics"]["work"].as_u64().unwrap()
    };
    let variables = "CADICAL_FACTOR=1 CADICAL_PHASE=0 CADICAL_CHECK=1 CADICAL_CHECKFROZEN=1 \
                     CADICAL_LIDRUP_TRACE=trace CADICALLIDRUPTRACE=no/trace CADICAL_API_TRACE=calls";
    assert_eq!(search(variables), search(""));
    assert!(folder.files().is_empty());
}
