//! Comparisons that are linear, whole or in pieces.

use crate::{assert_mentions, read};

#[track_caller]
fn printed(text: &str) -> String {
    let specification = read(text);
    assert_eq!(specification.warnings(), []);
    specification.formula().to_string()
}

#[test]
fn spellings_share_one_form() {
    for (spellings, form) in [
        (
            &["x+y<=10", "10>=y+x", "2*x<=21-y*2", "-(x+y)>=-10"][..],
            "x+y<=10",
        ),
        (&["q=p", "p-q=0", "3*(p+1)=q*3+3"], "p-q=0"),
        (&["x/2<y", "0.1*x<0.2*y"], "x-2*y<0.0"),
        (&["x+1>3", "2*x>5"], "x>2"),
        (&["abs(x-y)<=3", "max(x-y, y-x)<=3"], "x-y<=3 & x-y>=-3"),
        (&["min(x,y)<z"], "x-z<0 | y-z<0"),
        (
            &["(b ? 2 : 3)*x>y"],
            r#"("b" & 2*x-y>0) | (!"b" & 3*x-y>0)"#,
        ),
    ] {
        for spelling in spellings.iter().chain([&form]) {
            assert_eq!(printed(spelling), form, "{spelling}");
        }
    }
}

#[test]
fn types_spread_through_comparisons() {
    assert_eq!(printed("x<y & y<z & z<0.5"), "x-y<0.0 & y-z<0.0 & z<0.5");
    assert_eq!(printed("a=b & b=c & c"), printed("(a<=>b) & (b<=>c) & c"));
}

#[test]
fn reports_quote_a_comparison_as_it_is_written() {
    let specification = read("q_hat = q | abs(x) > 2");
    let formula = specification.formula();
    assert_eq!(
        specification.show(formula, formula.root()),
        "q_hat=q | (abs(x)>2)"
    );
}

#[test]
fn pieces_have_a_limit() {
    let norm = |count| Vec::from_iter((0..count).map(|at| format!("abs(x{at})"))).join("+") + "<9";
    assert_eq!(read(&norm(12)).opaque_atoms(), 0);
    assert_mentions(&read(&norm(60)).warnings()[0], "exceed the limit of 4096");
    let doublings = (0..200).map(|at| format!("const double f{} = f{at}+f{at};", at + 1));
    let text = doublings.collect::<String>() + "const double f0 = x-y; f200>0";
    assert_eq!(printed(&text), "x-y>0");
}
