//! What an author of a family may write by mistake, or expect to be able to write.

use pctl_bench_harness::{Error, Family, Instance};

use crate::support::{assert_holds, instances, with_file};

/// The bound is on line 2, the template on line 3 and the parameters from line 5.
fn first(bound: &str, template: &str, parameters: &str) -> Result<Instance, Error> {
    let text = format!(
        "name = 'f'\nbound = '{bound}'\ntemplate = '{template}'\n[parameters]\n{parameters}"
    );
    with_file(text, |path| Ok(instances(&Family::load(path)?)?.remove(0)))
}

#[test]
fn a_wrong_spelling_is_placed_and_corrected() {
    let counted = "{% for i in range(n) %}a{{ i }};{% endfor %}";
    for (bound, template, n, place, advice) in [
        ("n", "a", "'2-4'", ":5:5:", r#"write "2..4""#),
        ("4", counted, "'2 to 4'", ":5:5:", r#"write "2..4""#),
        ("4", counted, "'2,4'", ":5:5:", "write [2, 4]"),
        ("4", "{{ m }}", "'2-4'", ":3:16:", "undefined"),
        ("2^n", "a", "2", ":2:11:", "`2 ** n`"),
        ("4", "x={{ 2 ^ n }}", "2", ":3:20:", "`2 ** n`"),
        ("4", "P>0 [ F<=2^n a ]", "2", "line 3", "write `{{ n }}`"),
        ("min(n, \"1\")", "a", "2", ":2:10:", "take numbers"),
    ] {
        let error = first(bound, template, &format!("n = {n}")).unwrap_err();
        assert_holds(&error.to_string(), &[place, advice]);
    }
}

#[test]
fn what_works_and_is_doubtful_is_warned_of() {
    for (template, parameters, warning) in [
        ("s*s=i", "", "`s*s=i` is an opaque atom"),
        ("P>{{ 1/3 }} [ X a ]", "", "0.3333333333333333 was rounded"),
        (
            "P>{{ 0.1 + 0.2 }} [ X a ]",
            "",
            "0.30000000000000004 was rounded",
        ),
        ("x={{ n }}", "n = '2-4'", "one text value"),
        ("a", "chain = 'ordinary'", "move it above"),
    ] {
        let warnings = first("4", template, parameters).unwrap().warnings;
        assert_holds(&warnings.concat(), &[warning]);
    }
    for (template, parameters) in [
        ("P>{{ 1/4 }} [ X a ] & P<{{ 1 - 1 / 2 ** 15 }} [ X a ]", ""),
        ("P>0.3333333333333333 [ X a ] // {{ 1/7 }}", ""),
        ("P>{{ p }} [ X a ]", "p = '0.3333333333333333'"),
        ("x={{ chain }}", "chain = 1"),
    ] {
        assert_eq!(
            first("4", template, parameters).unwrap().warnings,
            [""; 0],
            "{template}"
        );
    }
}

#[test]
fn min_and_max_take_numbers_or_a_list_and_give_way_to_parameters() {
    let instance = first("min(n, 3) + max([1, n])", "x={{ max(n, 7, 2) }}", "n = 5").unwrap();
    assert_eq!((instance.bound, &*instance.text), (8, "x=7\n"));
    assert_eq!(first("max", "a", "max = 6").unwrap().bound, 6);
}
