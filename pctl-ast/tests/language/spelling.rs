//! Names that look like slips of the keyboard.

use pctl_ast::{ParseOptions, Source, Specification};

fn found(text: &str, options: &ParseOptions) -> Vec<String> {
    let specification = Specification::parse(&Source::new("spec", text), options).unwrap();
    let all = specification.misspellings().into_iter();
    all.map(|it| format!("{}: {} for {}", it.line, it.name, it.resembles))
        .collect()
}

#[test]
fn a_lone_name_near_another_is_pointed_out() {
    for (slip, meant) in [
        ("oclusion", "occlusion"),
        ("alram", "alarm"),
        ("Alarm", "alarm"),
        ("lowbattery", "low_battery"),
        ("lowBattery", "low_battery"),
        ("emergancey", "emergency"),
        ("cclusion", "occlusion"),
        ("stge2", "stage2"),
        ("größe", "größer"),
    ] {
        let text = format!("\"{meant}\";\n\"{slip}\";\nP>0 [ X \"{meant}\" ]");
        let expected = format!("2: {slip} for {meant}");
        assert_eq!(found(&text, &Default::default()), [expected]);
    }
}

#[test]
fn names_that_differ_on_purpose_are_not() {
    for (one, other) in [
        ("stage1", "stage2"),
        ("door_a", "door_b"),
        ("doorA", "doorB"),
        ("main_valve_on", "main_valve_off"),
        ("send", "bend"),
        ("up", "us"),
        ("locked", "unlocked"),
        ("is_enabled", "is_disabled"),
    ] {
        let text = format!("{one} & {other} & P>0 [ X {other} ]");
        assert_eq!(found(&text, &Default::default()), [""; 0], "{text}");
    }
    let twice = "alram & alarm & P>0 [ X alram & alarm ]";
    assert_eq!(found(twice, &Default::default()), [""; 0]);
}

#[test]
fn definitions_can_be_meant_and_names_of_properties_cannot() {
    let text = "label \"airborne\" = height>0;\n\"lands\": \"airborn\" & land;\nheigth=2";
    let expected = ["2: airborn for airborne", "3: heigth for height"];
    assert_eq!(found(text, &Default::default()), expected);

    let model = "dtmc module m mode: [0..2]; modes: [0..2]; endmodule";
    let mut options = ParseOptions::default();
    options.declarations = Some(Source::new("model", model));
    assert_eq!(found("modes=0 & moed=1", &options), ["1: moed for mode"]);
}
