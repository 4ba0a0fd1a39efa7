use pctl_bench_harness::{Comparison, Report, Tolerance};

use crate::support::{RESULTS, assert_holds, table};

#[test]
fn par2_counts_twice_the_limit_for_an_unsolved_instance() {
    let table = table(RESULTS);
    let score = &Report::new(&table).unwrap().scores()[1];
    assert_eq!(
        (&*score.solver, score.instances, score.solved, score.errors),
        ("paper/yices any", 4, 2, 1)
    );
    assert_eq!(score.par2, Some((0.125 + 1.875 + 2.0 * 40.0) / 4.0));
}

#[test]
fn pivots_have_the_shape_of_the_papers_tables_in_any_order_of_rows() {
    let mut lines: Vec<_> = RESULTS.lines().collect();
    lines[1..5].reverse();
    let table = table(&lines.join("\n"));
    let report = Report::new(&table).unwrap();
    let markdown = "### broken\n\n\
        | u | lazy/cadical |  | paper/yices any |  |\n\
        |--:|--:|--:|--:|--:|\n\
        |  | **r=1** | **r=2** | **r=1** | **r=2** |\n\
        | 10 | 0.0045 | 0.0060 | 0.125 | 1.875 |\n\
        | 20 | 0.0080 | 0.012 | >20 | skipped |\n";
    assert_holds(&report.to_markdown(), &[markdown]);
    assert_holds(
        &report.to_csv(),
        &[
            "family,u,lazy/cadical r=1,",
            "broken,20,0.0080,0.012,>20,skipped\n",
        ],
    );
    assert_holds(
        &report.to_latex(),
        &[
            r"{r|rr|rr}",
            r"u & \multicolumn{2}{c}{lazy/cadical} &",
            r"10 & 0.0045 & 0.0060 & 0.125 & 1.875 \\",
        ],
    );
}

#[test]
fn a_latex_table_that_is_too_wide_goes_on_below_itself_under_one_caption() {
    let mut text = "family,parameters,bound,encoding,backend,status,verdict,wall_s\n".to_owned();
    for (tens, backend) in [(1, "a"), (2, "b"), (3, "c"), (4, "d")] {
        for (u, r) in (0..8).map(|index| (index / 4, index % 4)) {
            text += &format!("f,u={u} r={r},2,paper,{backend},sat,correct,{tens}{r}\n");
        }
    }
    let latex = Report::new(&table(&text)).unwrap().to_latex();
    let [_, family] = Vec::from_iter(latex.split("\n\n"))[..] else {
        panic!("not a summary and one table:\n{latex}");
    };
    let (first, second) = family.split_once(r"\medskip").unwrap();
    assert_holds(
        first,
        &["{r|rrrr|rrrr|rrrr}", "paper/b", "& 13.00 & 20.00 &"],
    );
    assert_holds(second, &["{r|rrrr}", "paper/d", "1 & 40.00 & 41.00 &"]);
    assert_eq!(family.matches(r"\caption").count(), 1);
}

#[test]
fn repeats_fold_into_their_median_and_one_wrong_answer_spoils_them() {
    let cell = |runs: &[&str]| {
        let rows = runs
            .iter()
            .map(|run| format!("f,,1,lazy,cadical,sat,{run}\n"));
        let header = "family,parameters,bound,encoding,backend,status,verdict,wall_s\n";
        let table = table(&(header.to_owned() + &rows.collect::<String>()));
        Report::new(&table)
            .unwrap()
            .to_csv()
            .lines()
            .last()
            .unwrap()
            .to_owned()
    };
    assert_eq!(cell(&["correct,1", "correct,9", "correct,2"]), "f,2.000");
    assert_eq!(cell(&["correct,1", "unknown,9", "correct,2"]), "f,2.000");
    assert_eq!(cell(&["correct,1", "unknown,9", "unknown,9"]), "f,unknown");
    assert_eq!(cell(&["correct,1", "wrong,9", "correct,2"]), "f,wrong");
}

#[test]
fn the_page_has_every_chart_and_fetches_nothing() {
    let table = table(RESULTS);
    let page = Report::new(&table).unwrap().to_html();
    let captions = [
        "further right",
        "lazy/cadical is faster on 3 of 3",
        "1 skipped and left out",
        "93× in the median",
        "broken r=2, by u",
        "broken u=20, by r",
    ];
    assert_holds(&page, &captions);
    assert_holds(
        &page,
        &["PAR-2", "<td>20.50</td>", "Wrong answers and errors"],
    );
    for forbidden in ["http", "href=\"/", "src=", "url(", "NaN", "inf"] {
        assert!(!page.contains(forbidden), "{forbidden}");
    }
}

#[test]
fn names_stay_text_in_every_format() {
    let name = r#"=<script>"$(x)" \input{y} 5% a_b|[c](d)"#;
    let cell = format!("\"{}\"", name.replace('"', "\"\""));
    let text = ["broken", "yices", "example"]
        .iter()
        .fold(RESULTS.to_owned(), |text, word| {
            text.replace(&format!("{word},"), &format!("{cell},"))
        });
    let table = table(&text.replace("u=10", "u='<b>'"));
    let report = Report::new(&table).unwrap();

    let page = report.to_html();
    assert_eq!(page.matches("<script").count(), 1);
    assert!(!page.contains("<b>") && !page.contains("\"$(x)"));
    assert_holds(&page, &["=&lt;script&gt;&quot;$(x)&quot;"]);
    assert_holds(
        &report.to_latex(),
        &[
            r"\textbackslash{}input\{y\} 5\% a\_b\textbar{}{[}c]",
            r"\$(x)",
        ],
    );
    let lost = Comparison::new(&table, &self::table(RESULTS), Tolerance::default()).unwrap();
    for markdown in [report.to_markdown(), lost.to_markdown()] {
        assert!(!markdown.contains('<'));
        assert_holds(
            &markdown,
            &[r#"=&lt;script>"\$(x)" \\input{y} 5% a\_b\|\[c\](d)"#],
        );
    }
    for text in [report.to_csv(), table.to_csv()] {
        let mut reader = csv::ReaderBuilder::new()
            .flexible(true)
            .from_reader(text.as_bytes());
        let records: Vec<_> = reader.records().map(Result::unwrap).collect();
        assert_eq!(&records[0][0], format!("'{name}"));
        assert!(
            records
                .iter()
                .flatten()
                .all(|cell| !cell.starts_with(['=', '+', '-', '@']))
        );
    }
    assert_eq!(self::table(&table.to_csv()).rows()[0].family, name);
}
