//! Files as other tools and people write them, and what is said about broken ones.

use pctl_ast::{Source, Stop};
use pctl_model::{
    Chain, Imported, Leniency, import_combined, import_drn, import_explicit, parse_json,
};

use crate::{holds, number, probability};

const DRN_HEADER: &str = "@type: DTMC\n@nr_states\n2\n@model\n";
const TRANSITIONS: &str = "2 3\n0 0 0.25\n0 1 0.75\n1 1 1\n";

fn drn(text: &str) -> Result<Chain, String> {
    import_drn(&Source::new("m.drn", text), Leniency::None, &Stop::new())
        .map(Imported::into_chain)
        .map_err(|error| error.to_string())
}

fn explicit(
    transitions: &str,
    labels: Option<&str>,
    values: Option<&str>,
) -> Result<Chain, String> {
    let labels = labels.map(|text| Source::new("m.lab", text));
    let values = values.map(|text| Source::new("m.sta", text));
    let transitions = Source::new("m.tra", transitions);
    import_explicit(
        &transitions,
        labels.as_ref(),
        values.as_ref(),
        Leniency::None,
        &Stop::new(),
    )
    .map(Imported::into_chain)
    .map_err(|error| error.to_string())
}

#[track_caller]
fn assert_refused<T: std::fmt::Debug>(result: Result<T, String>, start: &str) {
    let message = result.unwrap_err();
    assert!(message.starts_with(start), "{message}");
}

#[test]
fn a_result_of_version_1_opens_and_is_written_back_alike() {
    let text = include_str!("fixtures/result-v1.json");
    let model = parse_json(&Source::new("m.json", text)).unwrap();
    let chain = model.real_chain(&Stop::new()).unwrap();
    assert_eq!(holds(&chain, "x<0 & P=1/4 [ X a & x=4 ]"), Ok(true));
    let original: serde_json::Value = serde_json::from_str(text).unwrap();
    assert_eq!(serde_json::json!(model), original["model"]);
}

#[test]
fn broken_json_is_explained() {
    let state =
        |keys: &str| format!("{{\"initial\": 0, \"states\": [\n{{\"real\": true, {keys}}}]}}");
    let cases = [
        (
            state(r#""label": ["a"], "left": 0, "right": 0"#),
            "m.json:2:22: unknown field `label`",
        ),
        ("// a comment\n{}".into(), "m.json:1:1: not valid JSON"),
        (state(r#""left": 0"#), "m.json:2:25: missing field `right`"),
        (
            state(r#""left": 0, "right": 3"#),
            "m.json: state 0 has the successor 3, which does not exist",
        ),
        (
            r#"{"version": 1, "status": "unsat"}"#.into(),
            "m.json: this result holds no model: its status is \"unsat\"",
        ),
        (
            r#"{"version": 2, "model": 7}"#.into(),
            "m.json: this result has version 2",
        ),
        (String::new(), "m.json:1:1: not valid JSON: EOF"),
        ("[".repeat(100_000), "m.json:1:"),
    ];
    for (text, start) in cases {
        assert_refused(
            parse_json(&Source::new("m.json", text)).map_err(|error| error.to_string()),
            start,
        );
    }
}

#[test]
fn no_name_is_empty() {
    let file = |comment: &str, state: &str| {
        drn(&format!(
            "{comment}\n@type: DTMC\n@nr_states\n1\n@model\nstate 0 init {state}\n0 : 1\n"
        ))
    };
    assert_refused(file("", "\"\""), "m.drn:6:15: a name cannot be empty");
    let chain = file("// a stands for \"\"", "a\n//[=3]\n//[!]").unwrap();
    assert_eq!(chain.labels(0).collect::<Vec<_>>(), ["a"]);
    assert_eq!(chain.values(0).count(), 0);
    let files = |labels, values| explicit("1 1\n0 0 1", labels, values);
    assert_refused(files(Some("0=\"\"\n0: 0"), None), "m.lab:1:4: a name");
    assert_refused(files(None, Some("()\n0:(true)")), "m.sta:1:2: a name");
}

#[test]
fn drn_is_read_with_rewards_valuations_and_placeholders() {
    let text = "// A comment\n@type: DTMC\n@value_type: rational\n@parameters\n\n@placeholders\n$0 : 1/3\n\
        @reward_models\ntime cost \n@nr_states\n2\n@nr_choices\n2\n@model\n\
        state 0 [1, 0] done \"(x = 4)\"\n//[\t& x=4]\n\taction __NOLABEL__ [2, 0]\n\t\t0 : 1\n\
        state 1 [1, 0] init\n//[!b\t& x=-3]\n\taction go\n\t\t1 : 2/3\n\t\t0 : $0\n";
    let chain = drn(text).unwrap();
    assert_eq!(chain.initial(), 1);
    assert_eq!(
        chain.labels(0).collect::<Vec<_>>(),
        ["(x = 4)", "b", "done"]
    );
    assert_eq!(
        holds(&chain, "!b & x=-3 & P=1/3 [ X b & done & x=4 ]"),
        Ok(true)
    );
}

#[test]
fn broken_drn_is_explained() {
    let bodies = [
        (
            "state 0 init\n0 : 1/3\n1 : 1/3\nstate 1\n1 : 1",
            "m.drn:5:1: the probabilities of state 0 sum to 2/3, not to 1\n",
        ),
        (
            "state 0 init\n0 : 1\nstate 1",
            "m.drn:7:1: state 1 has no transition",
        ),
        (
            "state 0 init\n0 : 1",
            "m.drn:3:1: 2 states are declared, but the file ends after 1",
        ),
        (
            "state 0 init\n2 : 1",
            "m.drn:6:1: there is no state 2: the states are 0 to 1",
        ),
        ("state 1 init", "m.drn:5:7: expected state 0"),
        (
            "state 0 init\n0 : -1",
            "m.drn:6:5: a probability cannot be negative",
        ),
        ("state 0 init\n0 : p", "m.drn:6:5: expected a probability"),
        (
            "state 0 init\n0 : 1e-999999999",
            "m.drn:6:5: expected a probability: the size of this number",
        ),
        (
            "state 0 init\naction 0\naction 1",
            "m.drn:7:1: a state of a DTMC has only one action",
        ),
        (
            "state 0 init\n0 : 1\nstate 1 init",
            "m.drn:7:9: states 0 and 1 are both initial",
        ),
        (
            "state 0\n0 : 1\nstate 1\n0 : 1",
            "m.drn: no state has the label `init`",
        ),
        (
            "state 0 \"a",
            "m.drn:5:9: the label lacks its closing quote",
        ),
    ];
    for (body, start) in bodies {
        assert_refused(drn(&format!("{DRN_HEADER}{body}")), start);
    }
    assert_refused(
        drn("@type: MDP"),
        "m.drn:1:8: only a discrete-time Markov chain",
    );
    assert_refused(
        drn("@parameters\np q"),
        "m.drn:2:1: a chain with parameters",
    );
    assert_refused(
        drn("@nr_states\n99999999999"),
        "m.drn:2:1: the chain has more states than the limit",
    );
    assert_refused(drn(""), "m.drn: the file ends before `@model`");
}

#[test]
fn explicit_files_are_read_in_both_dialects() {
    let prism = explicit(
        "# Transitions (DTMC)\n2 3\n0 0 2.5E-1 send\n0 1 3/4 send\n\n1 1 1.0\n",
        Some("# Labels\n0=\"init\" 1=\"deadlock\" 2=\"a\"\n0: 0\n1: 1 2\n"),
        Some("# States\n(s,b)\n0:(0,false)\n1:(1,true)\n"),
    );
    assert_eq!(
        holds(
            &prism.unwrap(),
            r#"s=0 & !b & P=3/4 [ X "a" & b & s=1 & "deadlock" ]"#
        ),
        Ok(true)
    );
    let storm = explicit(
        "dtmc\n0 0 1\n1 0 0.3\n1 1 0.7\n",
        Some("#DECLARATION\ninit a\n#END\n0 a\n1 init\n"),
        None,
    );
    assert_eq!(probability(&storm.unwrap(), "X a"), Ok(number("3/10")));
    assert_eq!(explicit(TRANSITIONS, None, None).unwrap().initial(), 0);
}

#[test]
fn rounded_rows_are_refused_with_advice() {
    let third = "0.3333333333333333";
    let text = format!("3 5\n0 0 {third}\n0 1 {third}\n0 2 {third}\n1 1 1\n2 2 0.5\n");
    let message = explicit(&text, None, None).unwrap_err();
    let expected = "m.tra:2:1: the probabilities of state 0 sum to 0.9999999999999999, not to 1; \
                    nor do those of state 2. The numbers look rounded";
    assert!(
        message.starts_with(expected) && message.contains("prism -exact"),
        "{message}"
    );
}

#[test]
fn broken_explicit_files_are_explained() {
    let transitions = [
        ("2 2 3\n0 0 1 1", "m.tra:1:1: expected `STATES TRANSITIONS`"),
        (
            "# Transitions (CTMC)\n1 1\n0 0 1",
            "m.tra:1:16: only a discrete-time Markov chain",
        ),
        ("2 1\n0 0 1", "m.tra: state 1 has no transition"),
        (
            "1 2\n0 0 1",
            "m.tra:1:1: 2 transitions are declared, but the file has 1",
        ),
        (
            "1 1\n0 0 1.5",
            "m.tra:2:1: the probabilities of state 0 sum to 1.5, not to 1\n",
        ),
        (
            "1 1\n0 0 0,5",
            "m.tra:2:5: expected a probability; write it with a decimal point",
        ),
        (
            "1 1\n0;0;1",
            "m.tra:2:1: expected `SOURCE TARGET PROBABILITY`",
        ),
        ("", "m.tra: the file is empty"),
    ];
    for (text, start) in transitions {
        assert_refused(explicit(text, None, None), start);
    }
    let labels = [
        ("init a", "m.lab:1:1: expected a label's declaration"),
        (
            "0=\"init\"\n0: 0 1",
            "m.lab:2:6: the first line declares no such label",
        ),
        ("0=\"init\"\n5: 0", "m.lab:2:1: there is no state 5"),
        ("0=\"a\"\n0: 0", "m.lab: no state has the label `init`"),
    ];
    for (text, start) in labels {
        assert_refused(explicit(TRANSITIONS, Some(text), None), start);
    }
    let values = [
        (
            "(x,y)\n0:(1)",
            "m.sta:2:1: expected `STATE:(VALUES)` with 2 values",
        ),
        ("(x)\n0:(yes)", "m.sta:2:4: expected an integer"),
        ("(x)\n0:(1)", "m.sta: state 1 is missing"),
    ];
    for (text, start) in values {
        assert_refused(explicit(TRANSITIONS, None, Some(text)), start);
    }
}

#[test]
fn rows_with_dashes_name_the_initial_state() {
    let rows = "2 3\n- 1 -\n0 0 0.25\n0 1 0.75\n1 1 1\n";
    for labels in [None, Some("0=\"init\"\n1: 0"), Some("0=\"a\"\n0: 0")] {
        assert_eq!(explicit(rows, labels, None).unwrap().initial(), 1);
    }
    assert_refused(
        explicit(rows, Some("0=\"init\"\n0: 0"), None),
        "m.lab: the label `init` and the rows `- STATE -` of m.tra disagree on whether state 0",
    );
    for (row, start) in [
        ("- 2 -", "m.tra:2:3: there is no state 2"),
        ("- 1 0.5", "m.tra:2:5: expected `-`"),
        ("- 0 -\n- 1 -", "m.tra:3:1: states 0 and 1 are both initial"),
    ] {
        assert_refused(explicit(&rows.replace("- 1 -", row), None, None), start);
    }
}

const SECTIONS: [&str; 4] = [
    "# Transitions (DTMC)\n2 3\n0 0 1\n1 0 0.25 go\n1 1 3/4 go\n\n",
    "# States\n(s,b)\n0:(4,true)\n1:(7,false)\n\n",
    "# Labels\n0=\"init\" 1=\"deadlock\" 2=\"a\"\n0: 2\n1: 0\n\n",
    "# Reward structure \"r\"\n# State rewards\n2 1\n0 5\n\n\
     # Reward structure\n# Transition rewards\n2 1\n1 0 2\n",
];

fn combined(text: &str) -> Result<Chain, String> {
    import_combined(&Source::new("m.pexp", text), Leniency::None, &Stop::new())
        .map(Imported::into_chain)
        .map_err(|error| error.to_string())
}

#[test]
fn a_combined_export_is_read_in_any_order() {
    for order in [[0, 1, 2, 3], [3, 2, 0, 1], [1, 3, 2, 0]] {
        let chain = combined(&order.map(|index| SECTIONS[index]).concat()).unwrap();
        let property = r#"s=7 & !b & P=1/4 [ X "a" & b & s=4 ]"#;
        assert_eq!(holds(&chain, property), Ok(true));
    }
    assert_eq!(combined(SECTIONS[0]).unwrap().initial(), 0);
    let whole = SECTIONS.concat();
    let (_, without_heading) = whole.split_once('\n').unwrap();
    assert_eq!(
        combined(without_heading).unwrap(),
        combined(&whole).unwrap()
    );
}

#[test]
fn a_broken_combined_export_is_explained() {
    let whole = SECTIONS.concat();
    for (text, start) in [
        (
            whole.replace("DTMC", "CTMC"),
            "m.pexp:1:16: only a discrete",
        ),
        (
            whole.replace("0: 2", "5: 2"),
            "m.pexp:14:1: there is no state 5",
        ),
        (
            whole.clone() + SECTIONS[1],
            "m.pexp:26:1: this section is there twice",
        ),
        (
            format!("{}# Labels\n", SECTIONS[0]),
            "m.pexp:7:1: the section is empty",
        ),
        (
            SECTIONS[1].into(),
            "m.pexp: the section `# Transitions (DTMC)` is missing",
        ),
    ] {
        assert_refused(combined(&text), start);
    }
}
