//! SVG and DOT of ordinary chains.

use fastrand::Rng;
use pctl_ast::{Formula, Rational};
use pctl_model::{Chain, Format, export_chain};
use roxmltree::{Document, Node};

use crate::{number, ordinary, random_ordinary, with_initial};

/// The least and the greatest coordinate on both axes.
type Area = [(f64, f64); 2];

fn draw(chain: &Chain, format: Format) -> String {
    export_chain(chain, &Formula::default(), format)
        .unwrap()
        .text
}

fn of_class<'a>(svg: &'a Document, class: &'a str) -> impl Iterator<Item = Node<'a, 'a>> {
    (svg.descendants()).filter(move |node| node.attribute("class") == Some(class))
}

fn texts<'a>(group: Node<'a, 'a>, tag: &'a str) -> impl Iterator<Item = &'a str> {
    let elements = group.children().filter(move |node| node.has_tag_name(tag));
    elements.map(|node| node.text().unwrap())
}

fn value(node: Node, key: &str) -> f64 {
    node.attribute(key).unwrap().parse().unwrap()
}

/// The outline of a state or a probability, which must hold all its text.
fn area(group: Node) -> Area {
    let rect = group
        .children()
        .find(|node| node.has_tag_name("rect"))
        .unwrap();
    let area = [("x", "width"), ("y", "height")]
        .map(|(start, length)| (value(rect, start), value(rect, start) + value(rect, length)));
    for text in group.children().filter(|node| node.has_tag_name("text")) {
        let half = text.text().unwrap().chars().count() as f64 * 3.6;
        let (x, y) = (value(text, "x"), value(text, "y"));
        assert!(contains(&area, [x - half, y]) && contains(&area, [x + half, y - 10.0]));
    }
    area
}

fn contains(area: &Area, point: [f64; 2]) -> bool {
    (0..2).all(|axis| area[axis].0 < point[axis] && point[axis] < area[axis].1)
}

/// Points along a path of lines and cubic curves.
fn trace(path: &str) -> Vec<[f64; 2]> {
    let point = |word: &str| {
        let (x, y) = word.split_once(',').unwrap();
        [x, y].map(|coordinate| coordinate.parse::<f64>().unwrap())
    };
    let mut pieces = path[1..].split(['L', 'C']);
    let mut points = vec![point(pieces.next().unwrap().trim())];
    for piece in pieces {
        let mut controls = vec![*points.last().unwrap()];
        controls.extend(piece.split_whitespace().map(point));
        for share in (1..=8).map(|step| f64::from(step) / 8.0) {
            let mix = |pair: &[[f64; 2]]| {
                [0, 1].map(|axis| pair[0][axis] * (1.0 - share) + pair[1][axis] * share)
            };
            let mut level = controls.clone();
            while level.len() > 1 {
                level = level.windows(2).map(mix).collect();
            }
            points.push(level[0]);
        }
    }
    points
}

#[test]
fn every_transition_is_shown_and_nothing_overlaps() {
    for (seed, size) in (1..15).chain([30; 8]).chain([150]).enumerate() {
        let denominator = [10_000, 10_000, 3u128.pow(40)][seed % 3];
        let mut chain = random_ordinary(&mut Rng::with_seed(seed as u64), size, denominator);
        if seed % 4 == 1 {
            chain = with_initial(&chain, &Vec::from_iter((0..size).step_by(3)));
        }
        let text = draw(&chain, Format::Svg);
        let svg = Document::parse(&text).unwrap();
        let states: Vec<_> = of_class(&svg, "real").map(area).collect();
        let tags: Vec<_> = of_class(&svg, "probability").map(area).collect();
        let lines = of_class(&svg, "real").flat_map(|state| texts(state, "text"));
        let written = lines.filter(|line| line.contains('→')).count();
        let transitions: usize = (0..size).map(|state| chain.successors(state).len()).sum();
        assert_eq!(
            (states.len(), tags.len() + written),
            (size, transitions),
            "seed {seed}"
        );

        let arrows = svg
            .descendants()
            .filter(|node| node.has_tag_name("polygon"));
        assert_eq!(arrows.count(), tags.len() + chain.initial_states().len());

        let whole = ["width", "height"].map(|key| (0.0, value(svg.root_element(), key)));
        let areas = [&states[..], &tags].concat();
        for (index, own) in areas.iter().enumerate() {
            assert!(
                contains(&whole, own.map(|span| span.0))
                    && contains(&whole, own.map(|span| span.1))
            );
            let is_apart = |other: &Area| {
                (0..2).any(|axis| own[axis].1 < other[axis].0 || other[axis].1 < own[axis].0)
            };
            assert!(areas[..index].iter().all(is_apart), "seed {seed}");
        }
        for path in svg.descendants().filter_map(|node| node.attribute("d")) {
            let points = trace(path);
            let met = |areas: &[Area]| {
                let is_met = |area: &&Area| points.iter().any(|point| contains(area, *point));
                areas.iter().filter(is_met).count()
            };
            assert!(met(&tags) <= 1 && met(&states) <= 2, "seed {seed}: {path}");
        }
    }
}

#[test]
fn a_small_chain_has_all_its_arrows_drawn() {
    let chain = ordinary(&["0:0.9 1:0.0995 2:0.0005", "0:1/3 2:2/3", "2:1"]);
    let text = draw(&chain, Format::Svg);
    let svg = Document::parse(&text).unwrap();
    let mut shown: Vec<_> = of_class(&svg, "probability")
        .flat_map(|tag| texts(tag, "text"))
        .collect();
    shown.sort();
    assert_eq!(shown, ["0.0005", "0.0995", "0.9", "1", "1/3", "2/3"]);
    assert!(!text.contains('→') && !text.contains("hidden"));
    assert!(draw(&chain, Format::Dot).contains("0 -> 2 [label=\"0.0005\"];"));
}

#[test]
fn a_long_probability_is_abridged_and_never_looks_like_0_or_1() {
    let cases = [
        ("1/1024", "1/1024"),
        ("1e-12", "1e-12"),
        ("0.999999999999", "1−1e-12"),
        ("0.123456789012", "≈0.123"),
        ("0.099999999999", "≈0.1"),
        ("0.000123456789012", "≈0.000123"),
        ("1/3e400", "≈3.33e-401"),
        ("2999999999/3000000000", "≈1−3.33e-10"),
    ];
    for (probability, shown) in cases {
        let exact = number(probability);
        let first = vec![(0, Rational::ONE - &exact), (1, exact.clone())];
        let chain = Chain::new(0, vec![first, vec![(1, Rational::ONE)]]).unwrap();
        let text = draw(&chain, Format::Svg);
        let svg = Document::parse(&text).unwrap();
        let tag = of_class(&svg, "probability").next().unwrap();
        assert_eq!(texts(tag, "text").next(), Some(shown));
        let tooltip = shown.starts_with('≈').then(|| exact.to_string());
        assert_eq!(texts(tag, "title").next(), tooltip.as_deref());
        let tooltip = tooltip.map_or(String::new(), |exact| format!(", labeltooltip=\"{exact}\""));
        assert!(
            draw(&chain, Format::Dot).contains(&format!("0 -> 1 [label=\"{shown}\"{tooltip}];"))
        );
    }
}

#[test]
fn labels_stay_text() {
    let mut chain = ordinary(&["0:1"]);
    chain.add_label(0, "<script>&\"]\\N\u{1}");
    let text = draw(&chain, Format::Svg);
    let svg = Document::parse(&text).unwrap();
    let state = of_class(&svg, "real").next().unwrap();
    assert!(texts(state, "text").eq(["0", "<script>&\"]\\N "]));
    assert!(draw(&chain, Format::Dot).contains(r#"[label="0\n<script>&amp;\"]\\N "];"#));
}
