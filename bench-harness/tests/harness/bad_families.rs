//! Each error names the file, the place and the parameter values.

use pctl_bench_harness::Family;

use crate::support::{assert_holds, instances, with_file};

const GOOD: &str = r#"name = "mine"
bound = "n"
minimum = "1"
template = """
true
& "a{{ n }}"
"""
[parameters]
n = [4, 8]
"#;

#[track_caller]
fn refuses(old: &str, new: &str, parts: &[&str]) {
    assert!(GOOD.contains(old));
    let result = with_file(GOOD.replace(old, new), |path| {
        instances(&Family::load(path)?)
    });
    assert_holds(&result.unwrap_err().to_string(), parts);
}

#[test]
fn unknown_and_missing_keys() {
    refuses(
        "minimum",
        "minimun",
        &["mine.toml:3:1", "unknown key `minimun`", "`minimum`"],
    );
    refuses(
        "bound = \"n\"\n",
        "",
        &["mine.toml:", "missing key `bound`"],
    );
    refuses(
        "[4, 8]",
        "{ from = 1, too = 2 }",
        &["mine.toml:9:5", "unknown key `too`"],
    );
    refuses("\"mine\"", "“mine”", &["mine.toml:1:8", "U+201C"]);
    refuses("\"mine\"", "\"a\\nb\"", &["mine.toml:1:8", "one line"]);
}

#[test]
fn undefined_variables() {
    refuses(
        "{{ n }}",
        "{{ m }}",
        &["mine.toml:6:8", "undefined", "`m`", "n=4"],
    );
    refuses(
        "{{ n }}",
        "{{ m + 1 }}",
        &["mine.toml:6:8", "undefined", "`m`", "n=4"],
    );
    refuses(
        "{{ n }}",
        "{{ range(m) }}",
        &["mine.toml:6:", "undefined", "`m`", "n=4"],
    );
    refuses(
        "{{ n }}",
        "{% if n > 4 and m %}{% endif %}",
        &["mine.toml:6:", "undefined", "n=8"],
    );
    refuses(
        "\"a{{ n }}\"",
        "\\\"a{{ m }}\\\"",
        &["mine.toml:4:", "line 2 of the template", "n=4"],
    );
    refuses(
        "= \"n\"",
        "= \"m + 1\"",
        &["mine.toml:2:9", "undefined variable `m`", "n=4"],
    );
    refuses(
        "= \"1\"",
        "= \"m\"",
        &["mine.toml:3:11", "undefined variable `m`", "n=4"],
    );
}

#[test]
fn faults_of_templates_and_expressions() {
    refuses("{{ n }}", "{{ n }", &["mine.toml:6:", "syntax error"]);
    refuses("{{ n }}", "{{ 1 // (n - 8) }}", &["mine.toml:6:", "n=8"]);
    refuses(
        "{{ n }}",
        "{% include '/etc/passwd' %}",
        &["mine.toml:6:", "not found"],
    );
    refuses(
        "= \"n\"",
        "= \"8 - n\"",
        &["mine.toml:2:9", "`bound` is 0", "n=8"],
    );
    refuses(
        "= \"n\"",
        "= \"n / 3\"",
        &["mine.toml:2:9", "whole number", "n=4"],
    );
    refuses("= \"1\"", "= \"2 ** 70\"", &["mine.toml:3:11", "too large"]);
    refuses("= \"1\"", "= \"'few'\"", &["mine.toml:3:11", "few", "n=4"]);
}

#[test]
fn generated_text_that_does_not_parse() {
    let parts = [
        "mine.toml",
        "line 4",
        "n=8",
        "generated text:2:10",
        "\"a8\" & ]",
    ];
    refuses("\"a{{ n }}\"", "\"a{{ n }}\"{{ ' & ]' if n == 8 }}", &parts);
    refuses(
        "true\n&",
        "P=? [ F true ];",
        &["mine.toml", "n=4", "generated text:1:"],
    );
}

#[test]
fn grids_that_are_empty_or_too_large() {
    refuses("[4, 8]", "[]", &["mine.toml:9:5", "`n`", "empty"]);
    refuses(
        "[4, 8]",
        "{ from = 1, to = 2, step = 0 }",
        &["mine.toml:9:5", "empty"],
    );
    let everything = "{ from = -9223372036854775808, to = 9223372036854775807 }";
    refuses(
        "[4, 8]",
        everything,
        &["mine.toml:9:5", "`n`", "limit of 10000"],
    );
    let square = "{ from = 1, to = 101 }\nm = { from = 1, to = 100 }";
    refuses(
        "[4, 8]",
        square,
        &["mine.toml:9:1", "n=1..101", "m=1..100", "limit of 10000"],
    );
}

#[test]
fn templates_past_a_limit() {
    let long = "{% for i in range(100) %}{{ ' ' * 1000000 }}{% endfor %}";
    refuses("{{ n }}", long, &["mine.toml:", "limit of 64 MiB", "n=4"]);
    refuses(
        "= \"n\"",
        "= \"10 ** n\"",
        &["mine.toml:2:9", "limit of 4096", "n=4"],
    );
    refuses(
        "{{ n }}",
        "{{ range(10 ** 9) }}",
        &["mine.toml:6:", "limit is 100000", "n=4"],
    );
    let endless = "{% macro f() %}{{ f() }}{% endmacro %}{{ f() }}";
    refuses(
        "{{ n }}",
        endless,
        &["mine.toml:6:", "recursion limit", "n=4"],
    );
}

#[test]
fn slips_of_toml_are_explained() {
    refuses("= \"n\"", "= n", &["mine.toml:2:9", "must be quoted"]);
    refuses(
        "= \"n\"",
        "= \"{{ n }}\"",
        &["mine.toml:2:9", "without `{{ }}`"],
    );
    let late = GOOD.replace("minimum = \"1\"\n", "") + "minimum = \"1\"";
    refuses(
        GOOD,
        &late,
        &["mine.toml:9:1", "move it above `[parameters]`"],
    );
}

#[test]
fn no_chain_and_no_nesting_overflows_the_stack() {
    let generate = |old: &str, new: String| {
        with_file(GOOD.replace(old, &new), |path| {
            let family = Family::load(path)?;
            family.instance(&family.members()?[0], &pctl_ast::Stop::new())
        })
    };
    let sum = "1+".repeat(299_999) + "1";
    let text = generate("{{ n }}", format!("{{{{ {sum} }}}}"))
        .unwrap()
        .text;
    assert_holds(&text, &["a300000"]);
    refuses(
        "\"n\"",
        &format!("\"{sum}\""),
        &["mine.toml:2:9", "`bound` is 300000"],
    );
    let nested = "{% set all = namespace(list=[]) %}{% for i in range(100000) %}\
                  {% set all.list = [[[[all.list]]]] %}{% endfor %}";
    assert_holds(
        &generate("{{ n }}", nested.into()).unwrap().text,
        &["\"a\""],
    );
}

#[test]
fn a_fault_in_the_minimum_of_either_kind_is_placed() {
    let minimum = "minimum = \"1\"";
    refuses(
        minimum,
        "minimum = { plain = 1 }",
        &["mine.toml:3:13", "ordinary"],
    );
    refuses(
        minimum,
        "minimum.ordinary = \"m\"",
        &["mine.toml:3:20", "`m`"],
    );
}
