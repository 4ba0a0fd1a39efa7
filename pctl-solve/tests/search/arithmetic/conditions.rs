//! Random conditions on numbers, each as PCTL, as SMT-LIB and as a function of its own.

use std::rc::Rc;

use fastrand::Rng;
use pctl_ast::{ParseOptions, Rational, Source, Specification};
use serde_json::json;

/// The values of `v0`, `v1` and so on.
pub type Values = [Rational];

#[derive(Clone)]
pub struct Written<T> {
    pub text: String,
    pub smt: String,
    pub value: Rc<dyn Fn(&Values) -> T>,
}

pub struct Generator {
    pub rng: Rng,
    /// By variable.
    pub is_real: Vec<bool>,
}

fn written<T>(text: String, smt: String, value: impl Fn(&Values) -> T + 'static) -> Written<T> {
    let value = Rc::new(value);
    Written { text, smt, value }
}

fn number(value: i32) -> Written<Rational> {
    let smt = format!("(- {}.0 {}.0)", value.max(0), (-value).max(0));
    written(format!("({value})"), smt, move |_| value.into())
}

impl Generator {
    /// The seeds take turns at integers, reals and both.
    pub fn new(seed: u64, variables: usize) -> Self {
        let mut rng = Rng::with_seed(seed);
        let is_real = |_| seed % 3 == 1 || seed % 3 == 2 && rng.bool();
        let is_real = (0..variables).map(is_real).collect();
        Self { rng, is_real }
    }

    fn variable(&mut self) -> Written<Rational> {
        let at = self.rng.usize(..self.is_real.len());
        let smt = match self.is_real[at] {
            true => format!("v{at}"),
            false => format!("(to_real v{at})"),
        };
        written(format!("v{at}"), smt, move |values| values[at].clone())
    }

    fn term(&mut self, depth: usize) -> Written<Rational> {
        let kind = self.rng.usize(..if depth == 0 { 3 } else { 14 });
        if kind < 3 {
            return self.variable();
        }
        let a = self.term(depth - 1);
        let b = match kind {
            3..=5 => number(self.rng.choice([-3, -2, 2, 3, 5]).unwrap()),
            _ => self.term(depth - 1),
        };
        let (x, y, f, g) = (&a.smt, &b.smt, a.value.clone(), b.value.clone());
        let infix = |sign| {
            (
                format!("({}{sign}{})", a.text, b.text),
                format!("({sign} {x} {y})"),
            )
        };
        let call = |name, order| {
            let text = format!("{name}({},{})", a.text, b.text);
            (text, format!("(ite ({order} {x} {y}) {x} {y})"))
        };
        let ((text, smt), apply): (_, fn(Rational, Rational) -> Rational) = match kind {
            3 | 4 => (infix("*"), |a, b| a * b),
            5 => (infix("/"), |a, b| a / b),
            6 | 7 => (infix("+"), |a, b| a + b),
            8 | 9 => (infix("-"), |a, b| a - b),
            10 => (call("min", "<"), Ord::min),
            11 => (call("max", ">"), Ord::max),
            12 => {
                let smt = format!("(ite (< {x} 0.0) (- {x}) {x})");
                ((format!("abs({})", a.text), smt), |a, _| (-&a).max(a))
            }
            _ => {
                let test = self.comparison(0);
                let text = format!("({} ? {} : {})", test.text, a.text, b.text);
                let smt = format!("(ite {} {x} {y})", test.smt);
                let value = move |at: &Values| if (test.value)(at) { f(at) } else { g(at) };
                return written(text, smt, value);
            }
        };
        written(text, smt, move |at| apply(f(at), g(at)))
    }

    pub fn comparison(&mut self, depth: usize) -> Written<bool> {
        let (a, b) = (self.term(depth), self.term(depth.saturating_sub(1)));
        let shift = number(self.rng.i32(-4..=4));
        let relations = ["<", "<=", "=", "=", "!=", ">=", ">"];
        let relation = self.rng.choice(relations).unwrap();
        let text = format!("({}{relation}{}+{})", a.text, b.text, shift.text);
        let name = if relation == "!=" {
            "distinct"
        } else {
            relation
        };
        let smt = format!("({name} {} (+ {} {}))", a.smt, b.smt, shift.smt);
        written(text, smt, move |at| {
            let order = (a.value)(at).cmp(&((b.value)(at) + (shift.value)(at)));
            let symbol = ['<', '=', '>'][(order as i8 + 1) as usize];
            relation.contains(symbol) != (relation == "!=")
        })
    }

    pub fn clause(&mut self, depth: usize) -> Written<bool> {
        let (a, b) = (self.comparison(depth), self.comparison(depth));
        if self.rng.bool() {
            return a;
        }
        let text = format!("({} | {})", a.text, b.text);
        let smt = format!("(or {} {})", a.smt, b.smt);
        written(text, smt, move |at| (a.value)(at) || (b.value)(at))
    }

    /// As an export of FRET, which gives the variables their types and no initial values.
    pub fn specification(&self, properties: &[String]) -> Specification {
        self.with_inputs(properties, 0)
    }

    /// The same, in which so many of the first variables are inputs.
    pub fn with_inputs(&self, properties: &[String], inputs: usize) -> Specification {
        let requirement = |text| json!({"semantics": {"component": "c", "pctlExpanded": text}});
        let variable = |(at, is_real): (usize, &bool)| {
            let kind = if *is_real { "double" } else { "integer" };
            let (name, role) = (
                format!("v{at}"),
                if at < inputs { "Input" } else { "Output" },
            );
            json!({"component_name": "c", "variable_name": name, "dataType": kind, "idType": role})
        };
        let export = json!({
            "requirements": Vec::from_iter(properties.iter().map(requirement)),
            "variables": Vec::from_iter(self.is_real.iter().enumerate().map(variable)),
        });
        let source = Source::new("export", export.to_string());
        let read = Specification::parse(&source, &ParseOptions::default()).unwrap();
        assert_eq!((read.opaque_atoms(), read.skipped()), (0, &[][..]));
        read
    }
}
