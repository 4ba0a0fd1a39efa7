//! Every error names its place and its cause.

use pctl_ast::Source;

use crate::{assert_mentions, refusal};

#[test]
fn errors_point_at_their_cause() {
    for (text, column, cause) in [
        ("P>0 [ F a", 10, "expected `]`, found the end"),
        ("P>0 F a", 5, "expected `[`"),
        ("(a & b", 7, "expected `)`"),
        ("a & & b", 5, "expected an expression"),
        ("a && b", 3, "write `&`"),
        ("s == 1", 3, "write `=`"),
        ("é ∧ b", 1, "`é` (U+00E9)"),
        ("a ∧ ‘b’", 5, "`‘` (U+2018)"),
        ("P>0 [ ◇ a ]", 7, "write `F`"),
        ("a & \"b", 5, "no closing quote"),
        ("\"\"", 1, "cannot be empty"),
        ("F a", 1, "only stand inside"),
        ("(a U b)", 4, "only stand inside"),
        ("P>0 [ a U b U c ]", 13, "chained"),
        ("P>0 [ X<=2 a ]", 8, "no step bound"),
        ("P>0 [ a W>=1 b ]", 7, "no lower step bound"),
        ("P>0 [ F<0 a ]", 9, "empty"),
        ("P>0 [ F[3,1] a ]", 9, "empty"),
        ("P>0 [ F<=-1 a ]", 10, "non-negative integer"),
        ("P>0 [ F<=(2*N) a ]", 10, "--const N="),
        ("P>=1.5 [ X a ]", 4, "between 0 and 1"),
        ("P>=1/0 [ X a ]", 4, "division by zero"),
        ("P>=pow(0,-1) [ X a ]", 4, "division by zero"),
        ("P>=pow(0.5,0.5) [ X a ]", 4, "exactly"),
        ("P>=1. [ X a ]", 5, "decimal point"),
        ("P>=0,5 [ X a ]", 5, "not a comma"),
        ("P>=50% [ X a ]", 6, "not in percent"),
        ("P [ X a ]", 1, "needs a bound"),
        ("P>0 [ F A ]", 9, "reserved"),
        ("a & P=? [ F a ]", 5, "give it a bound"),
        ("a & 1", 5, "a condition is needed"),
        ("\"a\" < 1", 1, "a number is needed"),
        ("\"a\" = 1", 7, "a condition is needed"),
        ("s = mod(1,0)", 5, "positive integer"),
        ("s = pow(1)", 5, "takes 2"),
        ("filter(all, a)", 8, "filter operator"),
        ("R=? [ F a; b", 1, "lacks its `]`"),
        ("const int k; s=k", 11, "--const k="),
        ("const int F=1; a", 11, "reserved"),
        ("const k=0.5; a", 7, "const double"),
        ("const k=1 a", 11, "expected `;`"),
        ("const k=1; const k=1; a", 18, "already defined"),
        ("const k=m; const m=k; a", 20, "cycle"),
        ("\"p\": !\"p\"", 7, "(a cycle); if you mean a label"),
        ("label \"p\" = a; \"p\": b", 16, "already defined"),
        ("label \"init\" = a; b", 7, "built in"),
        ("formula f = a; f", 1, "write `label"),
        ("dtmc module m endmodule", 1, "PRISM model"),
    ] {
        let error = refusal(&format!("// first line\n{text}"));
        assert_mentions(error.message(), cause);
        assert_eq!(
            (error.line(), error.column()),
            (Some(2), Some(column)),
            "{error}"
        );
    }
}

#[test]
fn an_empty_file_is_an_error() {
    for text in ["", "// nothing\n;", "const k = 1;"] {
        assert_eq!(
            refusal(text).to_string(),
            "spec.pctl: the input holds no property"
        );
    }
}

#[test]
fn the_source_line_is_shown_with_a_caret() {
    let expected = "spec.pctl:2:11: a probability bound must lie between 0 and 1\n  \
                    |\n\
                    2 |  \"日本\" & P>1.5 [ X a ]\n  \
                    |             ^^^";
    assert_eq!(
        refusal("a;\n\t\"日本\" & P>1.5 [ X a ]\nb").to_string(),
        expected
    );
}

#[test]
fn a_long_line_is_cut_around_the_place() {
    let half = "a & ".repeat(1000);
    let shown = refusal(&format!("{half}$ {half}")).to_string();
    assert_mentions(&shown, "spec.pctl:1:4001:");
    assert!(shown.len() < 300, "{shown}");
}

#[test]
fn any_range_can_be_reported() {
    let source = Source::new("x", "é\n≥");
    for (start, end) in (0..9).flat_map(|start| (0..9).map(move |end| (start, end))) {
        let line = if start < 3 { 1 } else { 2 };
        assert_eq!(source.error(start..end, "odd").line(), Some(line));
    }
}

#[test]
fn every_faulty_property_is_reported_once() {
    let lines = |text: &str| {
        let first = refusal(text);
        let all = [&first].into_iter().chain(first.further());
        Vec::from_iter(all.map(|error| error.line().unwrap_or(0)))
    };
    assert_eq!(lines("a && b;\nP>=2 [ X a ];\nc;\nP>0 [ F ];"), [1, 2, 4]);
    assert_eq!(lines("a && b\nP>0 [ F ]\n\"n\": P>0 [ X ]"), [1, 2, 3]);
    assert_eq!(lines("P>0 [ F a &&\n  b |\nc ]\nd"), [1]);
    // What a faulty declaration names is not missing as well.
    assert_eq!(
        lines("const k = ;\nP>0 [ F<=k a ];\nP>0 [ F<=j a ]"),
        [1, 3]
    );
    assert_eq!(lines("const k;\nP>0 [ F<=k a ];\nP>0 [ G<=k a ]"), [1]);
    assert_eq!(lines("dtmc\nmodule m\n[] a -> b;\nendmodule"), [1]);

    let many = "a && b;\n".repeat(1000);
    assert_eq!(lines(&many).len(), 21);
    assert_mentions(refusal(&many), "spec.pctl:20:3: unexpected `&&`");
    assert_mentions(refusal(&many), "only the first 20 errors are shown");
}
