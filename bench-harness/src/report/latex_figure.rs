//! Plots as LaTeX figures, drawn by pgfplots in the document's own fonts.

use itertools::Itertools;

use super::Report;
use super::axis::{Axis, shortened};
use super::chart::{Curve, MOST_MARKS, Plot, Point, Style, colour};
use super::latex_text::{latex, preamble, width};

/// The shapes of the SVG plots, filled and hollow.
const MARKS: [[&str; 2]; 4] = [
    ["*", "o"],
    ["square*", "square"],
    ["triangle*", "triangle"],
    ["diamond*", "diamond"],
];

const DASHES: [&str; 4] = ["densely dotted", "dashed", "dashdotted", "loosely dotted"];

/// TeX's memory holds about this many points in one picture. Longer lines are thinned.
const MOST_POINTS: usize = 3000;
const MOST_FLAGS: usize = 40;

/// From the distances in an SVG plot to those here.
const POINTS_PER_PIXEL: f64 = 0.6;

const LONGEST_NAME: usize = 44;

/// In points: the room for a legend, and what the sign of an entry takes.
const LEGEND_WIDTH: f64 = 290.0;
const SIGN_WIDTH: f64 = 30.0;

impl Report<'_> {
    /// Every plot as a `figure` that needs the package `pgfplots`, each after a file name that is safe
    /// and its own. The figure in `cactus-time.tex` has the label `fig:pctl-cactus-time`.
    pub fn to_latex_figures(&self) -> Vec<(String, String)> {
        let file = |(name, plot): (String, Plot)| (format!("{name}.tex"), figure(&name, &plot));
        self.named_plots().into_iter().map(file).collect()
    }
}

fn figure(name: &str, plot: &Plot) -> String {
    let name_width = |curve: &Curve| width(&shortened(&curve.name, LONGEST_NAME));
    let widest = plot.curves.iter().map(name_width).fold(0.0, f64::max);
    let columns = (LEGEND_WIDTH / (widest + SIGN_WIDTH)).max(1.0) as usize;
    let size = match plot.is_scatter {
        true => "width=0.55\\linewidth, height=0.55\\linewidth",
        false => "width=0.75\\linewidth, height=0.5\\linewidth",
    };
    let (x, y) = (axis('x', &plot.x), axis('y', &plot.y));
    let note = plot.note().unwrap_or_default();
    let caption = latex(&format!("{}. {note}", plot.caption));
    let text = format!(
        "\\begin{{figure}}\n\\centering\n\\begin{{tikzpicture}}\n\\begin{{axis}}[\n  \
         scale only axis, {size}, font=\\footnotesize, scaled ticks=false,\n  \
         grid=major, grid style={{black!12}}, xlabel near ticks, ylabel near ticks, mark size=1.6pt,\n  \
         legend style={{at={{(0.5,0)}}, yshift=-30pt, anchor=north, draw=none, column sep=3pt}},\n  \
         legend columns={columns}, legend cell align=left,\n{x}{y}]\n{}{}\
         \\end{{axis}}\n\\end{{tikzpicture}}\n\\caption{{{caption}}}\n\\label{{fig:pctl-{name}}}\n\\end{{figure}}\n",
        guides(plot),
        String::from_iter((0..plot.curves.len()).map(|it| curve(it, plot))),
    );
    "% Needs \\usepackage{pgfplots}.\n".to_owned() + preamble(&text) + &text
}

fn axis(name: char, axis: &Axis) -> String {
    let mut ticks = axis.ticks.clone();
    ticks.sort_by(|a, b| a.0.total_cmp(&b.0));
    let places = ticks.iter().map(|it| number(it.0)).join(",");
    let labels = Vec::from_iter(ticks.iter().map(|it| format!("{{{}}}", latex(&it.1)))).join(",");
    let [low, high] = axis.ends().map(number);
    let mode = if axis.is_logarithmic { "log" } else { "normal" };
    let title = latex(&shortened(&axis.title, LONGEST_NAME));
    format!(
        "  {name}mode={mode}, {name}min={low}, {name}max={high}, {name}label={{{title}}},\n  \
         {name}tick={{{places}}}, {name}ticklabels={{{labels}}},\n"
    )
}

/// The limits, the diagonal and the steps.
fn guides(plot: &Plot) -> String {
    let ([left, right], [bottom, top]) = (plot.x.ends(), plot.y.ends());
    let line = |style: &str, from: [f64; 2], node: String, to: [f64; 2]| {
        let [from, to] = [from, to].map(|[x, y]| format!("(axis cs:{},{})", number(x), number(y)));
        format!("\\draw[{style}] {from} -- {node}{to};\n")
    };
    let node =
        |place: &str, text: &str| format!("node[{place}, font=\\scriptsize] {{{}}} ", latex(text));
    let mut text = String::new();
    for (y, label) in &plot.y.limits {
        let label = node("at start, below right", label);
        text += &line("dashed", [left, *y], label, [right, *y]);
    }
    for (x, _) in &plot.x.limits {
        text += &line("dashed", [*x, bottom], String::new(), [*x, top]);
    }
    if plot.is_scatter {
        text += &line("gray", [left, bottom], String::new(), [right, top]);
    }
    let steps = Vec::from_iter(plot.flags.chunk_by(|a, b| a.x == b.x).map(|it| &it[0]));
    for flag in steps.iter().take(MOST_POINTS / 10) {
        let label = || node("at start, sloped, above right", &shortened(&flag.label, 16));
        let label = (steps.len() <= MOST_FLAGS).then(label).unwrap_or_default();
        text += &line("red", [flag.x, bottom], label, [flag.x, top]);
    }
    text
}

fn curve(index: usize, plot: &Plot) -> String {
    let curve = &plot.curves[index];
    let within = |axis: &Axis, value: f64| number(value.max(axis.ends()[0]).min(axis.ends()[1]));
    let place = |it: &Point| format!("({},{})", within(&plot.x, it.x), within(&plot.y, it.y));
    let [solved, unsolved] = [true, false].map(|is_solved| {
        let points = Vec::from_iter(curve.points.iter().filter(|it| it.is_solved == is_solved));
        let every = (points.len() * plot.curves.len()).div_ceil(MOST_POINTS);
        // From the last, which says how many were solved.
        Vec::from_iter(points.into_iter().rev().step_by(every.max(1)).rev())
    });
    let [line, hollow] = match curve.style {
        Style::Dashed(style) => [
            format!("thick, {}", DASHES[style % DASHES.len()]),
            String::new(),
        ],
        Style::Marked(style) => {
            let rgb = u32::from_str_radix(&colour(style)[1..], 16).unwrap_or_default();
            let [_, red, green, blue] = rgb.to_be_bytes();
            let colour = format!("color={{rgb,255:red,{red};green,{green};blue,{blue}}}");
            let [filled, hollow] = MARKS[style % MARKS.len()];
            let marks = match plot.is_scatter {
                true => "only marks".into(),
                false => format!("mark repeat={}", solved.len().div_ceil(MOST_MARKS).max(1)),
            };
            let line = format!("{colour}, mark={filled}, {marks}");
            [line, format!("{colour}, mark={hollow}, only marks")]
        }
    };
    // pgfplots drops a plot with no points, and would give its entry in the legend to the next.
    let mut text = String::new();
    if !plot.is_scatter {
        let name = latex(&shortened(&curve.name, LONGEST_NAME));
        text += &format!("\\addlegendimage{{{line}}}\\addlegendentry{{{name}}}\n");
    }
    let mut draw = |style: &str, points: &[&Point]| {
        let places = points.iter().map(|it| place(it)).join(" ");
        text += &format!("\\addplot[{style}, forget plot] coordinates {{{places}}};\n");
    };
    if !solved.is_empty() {
        draw(&line, &solved);
    }
    for points in unsolved.chunk_by(|a, b| plot.shift(index, a) == plot.shift(index, b)) {
        let shift = POINTS_PER_PIXEL * plot.shift(index, points[0]);
        let style = format!("{hollow}, mark options={{xshift={shift:.1}pt}}");
        draw(&style, points);
    }
    text
}

/// Six digits are more than a plot can show.
fn number(value: f64) -> String {
    let rounded = format!("{value:.5e}").parse().unwrap_or(value);
    rounded.to_string()
}
