//! Small random properties over the inputs `i` and `j`, and the outputs `a` and `b`.

use fastrand::Rng;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd)]
pub enum Kind {
    /// As Spot can read it too.
    Safety,
    /// LTL and the past, with the thresholds 0 and 1 nested in it.
    Qualitative,
    Numeric,
}

pub struct Generator {
    pub rng: Rng,
    kind: Kind,
}

impl Generator {
    pub fn new(seed: u64, kind: Kind) -> Self {
        let rng = Rng::with_seed(seed);
        Self { rng, kind }
    }

    fn pick<T: Copy>(&mut self, all: &[T]) -> T {
        all[self.rng.usize(..all.len())]
    }

    fn literal(&mut self, names: &[&str]) -> String {
        format!("{}{}", self.pick(&["", "!"]), self.pick(names))
    }

    fn condition(&mut self, names: &[&str]) -> String {
        let (a, b) = (self.literal(names), self.literal(&["i", "j", "a", "b"]));
        match self.rng.usize(..12) {
            0 | 1 => format!("({a} & {b})"),
            2 | 3 => format!("({a} | {b})"),
            4 if self.kind != Kind::Safety => format!("preBool(false, {a})"),
            5 if self.kind == Kind::Qualitative => format!("since({a}, {b})"),
            _ => a,
        }
    }

    fn range(&mut self) -> String {
        let first = self.pick(&[0, 0, 0, 0, 1, 2, 4]);
        format!("[{first},{}]", first + self.pick(&[0, 1, 2, 5]))
    }

    pub fn path(&mut self, depth: usize) -> String {
        if depth == 0 {
            return self.condition(&["a", "a", "a", "b", "b", "i", "j"]);
        }
        let below = self.rng.usize(..depth);
        let (a, b) = (self.path(below), self.path(depth - 1));
        match self
            .rng
            .usize(..if self.kind == Kind::Safety { 8 } else { 15 })
        {
            0 | 1 => format!("(X {b})"),
            2 => format!("(F{} {b})", self.range()),
            3 => format!("(G{} {b})", self.range()),
            4 => format!("({a} W {b})"),
            5 => format!("((X {a}) | {b})"),
            6 => format!("({a} & (X {b}))"),
            7 => format!("((G {a}) | {b})"),
            8 => format!("(F {b})"),
            9 => format!("({a} U {b})"),
            10 => format!("(G (F {b}))"),
            11 => format!("(F (G {b}))"),
            12 => format!("((F {a}) <=> {b})"),
            13 if self.rng.bool() => format!("((!{b}) U{} {b})", self.range()),
            13 => format!("({a} U{} {b})", self.range()),
            _ => self.bound(depth - 1),
        }
    }

    fn bound(&mut self, depth: usize) -> String {
        let numeric = [
            ">=0.9", ">=0.5", ">0.5", ">=0.3", "<=0.3", "<0.5", "=0.5", ">0", ">=1",
        ];
        let threshold = match self.kind {
            Kind::Numeric => self.pick(&numeric),
            _ => self.pick(&[">=1", ">=1", ">0", "<1", "<=0"]),
        };
        let path = match self.kind {
            Kind::Numeric => format!("{} {}", self.pick(&["X", "X", "F<=2"]), self.path(0)),
            _ => self.path(depth.max(1)),
        };
        format!("P{threshold} [ {path} ]")
    }

    /// The formula of runs that a requirement makes sure.
    pub fn demand(&mut self) -> String {
        let (premise, depth) = (
            self.condition(&["i", "i", "j", "j", "a"]),
            self.pick(&[0, 1, 1, 1, 2]),
        );
        match self.rng.usize(..8) {
            _ if self.kind == Kind::Numeric && depth == 1 => {
                format!("G ({premise} => {})", self.bound(0))
            }
            0 => self.path(2),
            1 => format!(
                "G ((!{premise} & (X {premise})) => (X {}))",
                self.path(depth)
            ),
            _ => format!("G ({premise} => {})", self.path(depth)),
        }
    }

    pub fn property(&mut self) -> String {
        match self.rng.usize(..10) {
            0 if self.kind != Kind::Safety => self.bound(2),
            _ => format!("P>=1 [ {} ]", self.demand()),
        }
    }
}

pub fn properties(seed: u64, kind: Kind) -> Vec<String> {
    let mut generator = Generator::new(seed, kind);
    (0..generator.rng.usize(2..=4))
        .map(|_| generator.property())
        .collect()
}
