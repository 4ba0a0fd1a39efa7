//! What is taken from a PRISM model, and what is refused in one.

use pctl_ast::{ParseOptions, Source, SourceError, Specification};

use crate::{assert_mentions, read_with};

fn read(model: &str, properties: &str) -> Result<Specification, SourceError> {
    let mut options = ParseOptions::default();
    options.declarations = Some(Source::new("m.prism", model));
    read_with(properties, &options)
}

#[track_caller]
fn assumed(model: &str, properties: &str) -> String {
    let specification = read(model, properties).unwrap_or_else(|error| panic!("{error}"));
    assert_eq!(specification.warnings(), []);
    let assumptions = specification.assumptions();
    assumptions.map_or(String::new(), |node| specification.formula().show(node))
}

#[test]
fn only_the_variables_in_use_are_constrained() {
    let model = r#"dtmc const K = 2; global g : [-K..K]; label "top" = x=K;
        module m  x : [0..K] init 1;  b : bool;  n : int init 7;
          [go] x<K & !b -> 0.5:(x'=x+1) + 0.5:(b'=true); // x : [0..9];
        endmodule
        rewards "steps" [go] true : 1; endrewards"#;
    for (properties, expected) in [
        ("true", ""),
        ("g=0", "g=-2 & P>=1 [ G (g>=-2 & g<=2) ]"),
        ("b", r#"!"b""#),
        ("n>0", "n=7"),
        (
            r#""top""#,
            r#"x=1 & P>=1 [ G (("top" <=> x=2) & x>=0 & x<=2) ]"#,
        ),
    ] {
        assert_eq!(assumed(model, properties), expected);
    }
}

#[test]
fn a_renaming_reaches_constants_and_formulas() {
    let model = "dtmc const A1 = 1; const A2 = 5; formula top = A1+1;
        module third = second [ y=z ] endmodule
        module first x : [0..top] init A1; endmodule";
    let second = "module second = first [ x=y, A1=A2 ] endmodule";
    let assumptions = assumed(&model.replacen("dtmc", &format!("dtmc {second}"), 1), "z=0");
    assert_eq!(assumptions, "z=5 & P>=1 [ G (z>=0 & z<=6) ]");
}

#[test]
fn an_init_block_replaces_the_initial_values() {
    let model = "dtmc module m x : [0..3]; endmodule init x>1 endinit";
    assert_eq!(assumed(model, "x=2"), "x>1 & P>=1 [ G (x>=0 & x<=3) ]");
}

#[test]
fn a_declared_integer_stays_one_beside_a_decimal() {
    let model = "dtmc module m x : int; endmodule";
    let specification = read(model, "x>0.5 | x=1.5 | x<=2.0").unwrap();
    let shown = (specification.formula()).show(specification.properties()[0].root);
    assert_eq!(shown, "x>0 | false | x<=2");
}

#[test]
fn what_cannot_be_used_is_left_open_with_a_warning() {
    let model = r#"dtmc const N; label "end" = x=N;
        module m x : [0..N]; u : [0..99999]; v : [0..99999]; endmodule"#;
    for (properties, doubt) in [
        ("x=1", "the declaration of `x` is used only in part"),
        (r#""end""#, "is left free"),
        ("mod(u*v,7)=1", "its variables have too many values"),
        ("w=1", "does not declare these names"),
    ] {
        let specification = read(model, properties).unwrap();
        assert_mentions(&specification.warnings()[0], doubt);
    }
}

#[test]
fn the_models_type_decides_the_warning() {
    for (kind, warning) in [
        ("mdp", "has choices"),
        ("", "has choices"),
        ("ctmc", "CTMC"),
    ] {
        let model = format!("{kind} module m b : bool; endmodule");
        assert_mentions(&read(&model, "b").unwrap().warnings()[0], warning);
    }
    assert_eq!(assumed("dtmc", "Pmax>0 [ F true ]"), "");
}

#[test]
fn errors_point_into_the_model() {
    for (model, column, cause) in [
        ("P>0 [ F a ]", 1, "a part of a PRISM model"),
        ("module m x : [0..1];", 21, "expected `endmodule`"),
        ("module m x : [0..1] endmodule", 21, "expected `;`"),
        ("module m [] true -> true endmodule", 10, "lacks its `;`"),
        ("module m x : double; endmodule", 14, "a range such as"),
        ("module m x : [2..1]; endmodule", 10, "is empty"),
        (
            "module m x : [0..1] init 2; endmodule",
            10,
            "outside its range",
        ),
        ("module m x : [0..1.5]; endmodule", 18, "constant integer"),
        ("module m x : [0..K]; endmodule", 18, "does not declare `K`"),
        (
            "module m b : bool init 1; endmodule",
            24,
            "`true` or `false`",
        ),
        ("global x : bool; global x : int;", 25, "already defined"),
        ("module n = m [ x=y ] endmodule", 12, "no such module"),
        (
            "module m x : bool; endmodule module n = m [ z=y ] endmodule",
            41,
            "must rename",
        ),
        ("formula f = f+1;", 13, "cycle"),
        ("label \"l\" = y=1;", 13, "does not declare `y`"),
        ("rewards true : 1;", 1, "lacks its `endrewards`"),
        ("mdp", 1, "a type already"),
    ] {
        let error = read(&format!("dtmc\n{model}"), "true").expect_err(model);
        assert_mentions(&error, &format!("m.prism:2:{column}: "));
        assert_mentions(error.message(), cause);
    }
    let clash = read("const N = 1;", "const N = 2; true").unwrap_err();
    assert_mentions(clash, "spec.pctl:1:7: `N` is already defined");
}

#[test]
fn copies_that_multiply_end_at_a_limit() {
    let formulas = (0..40).map(|i| format!("formula f{} = f{i}+f{i};", i + 1));
    let model = formulas.collect::<String>()
        + "formula f0 = 0; module m x : [0..f40]; endmodule module n = m [ x=y ] endmodule";
    assert_mentions(read(&model, "true").unwrap_err(), "limit of 10000000");
}

#[test]
fn a_renaming_reaches_functions_but_no_formula() {
    let model = |range: &str, renaming: &str| {
        format!(
            "dtmc formula f = 2; formula g = 5; module a x : [0..{range}]; endmodule module b = a [ x=y, {renaming} ] endmodule"
        )
    };
    assert_mentions(assumed(&model("min(2,5)", "min=max"), "y=1"), "y<=5");
    assert_mentions(assumed(&model("2^3", "pow=mod"), "y=1"), "y<=8");
    // Storm lets a renaming replace the formulas of commands.
    assert_mentions(assumed(&model("3", "f=g"), "y=1"), "y<=3");
    for (range, renaming, cause) in [
        ("f", "f=g", "the formula `f` cannot be renamed"),
        ("min(2,5)", "min=floor", "`floor` takes 1"),
        ("min(2,5)", "min=least", "`least` is no known function"),
    ] {
        assert_mentions(read(&model(range, renaming), "y=1").unwrap_err(), cause);
    }
}

#[test]
fn observables_holes_and_undefined_constants_count_only_where_they_are_used() {
    let model = r#"dtmc hole int N in {1..3}; const double never = 1/0; formula also = s>never;
        module m s : [0..3]; t : [0..N_MAX]; endmodule
        observable "level" = s; observable "top" = s=2; label "top" = s=3;"#;
    assert_eq!(assumed(model, r#""level"=1"#), assumed(model, "s=1"));
    assert_mentions(assumed(model, r#""top""#), r#""top" <=> s=3"#);
    assert_mentions(&read(model, "t=1").unwrap().warnings()[0], "--const N_MAX=");
    assert_mentions(read(model, "s=N").unwrap_err(), "--const N=");
    assert_mentions(read(model, "also").unwrap_err(), "division by zero");
}
