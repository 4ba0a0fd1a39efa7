//! Formulas as text that parses back to the same nodes.
//!
//! Operands that are themselves binary always get parentheses, so that PRISM and Storm, whose
//! precedences differ, read them alike.

use std::fmt::{self, Write};

use rustc_hash::{FxHashMap, FxHashSet};

use crate::number::{bits, decimal_or_fraction};
use crate::syntax::quoted;
use crate::{Atom, Comparison, Formula, Node, NodeId, Path, Steps};

/// A subformula that is used twice and has more terms than this is printed once, as a label.
/// Without that, text can be exponentially longer than the table.
const LARGEST_REPEAT: usize = 256;

/// A subformula of this depth is printed as a label, to stay within the parser's nesting limit.
const DEEPEST: usize = crate::limits::MAX_NESTING / 4;

enum Piece {
    Text(&'static str),
    Steps(Steps),
    Operand(NodeId),
}

/// The quoted names that stand for some nodes.
pub(crate) type Labels = FxHashMap<NodeId, String>;

struct Printer<'a> {
    formula: &'a Formula,
    labels: Labels,
}

impl Formula {
    /// The text of one node. Large repeated parts and very deep ones are declared as labels first.
    pub fn show(&self, node: NodeId) -> String {
        fmt::from_fn(|f| print(self, node, &Labels::default(), f)).to_string()
    }
}

impl fmt::Display for Formula {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        print(self, self.root(), &Labels::default(), f)
    }
}

impl fmt::Display for Atom {
    /// The name that a state carries, without quotes, or the comparison.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Atom::Label(name) => f.pad(name),
            Atom::Initial => f.pad("init"),
            Atom::Deadlock => f.pad("deadlock"),
            Atom::Compare {
                variable,
                comparison,
                constant,
            } => f.pad(&format!("{variable}{}{constant}", comparison.symbol())),
            Atom::CompareReal {
                variable,
                comparison,
                constant,
            } => {
                // A point or a fraction bar is what makes the variable real when it is read back.
                let constant = match constant {
                    _ if constant.is_int() => format!("{constant}.0"),
                    _ if bits(constant) > 128 => constant.to_string(),
                    _ => decimal_or_fraction(constant),
                };
                f.pad(&format!("{variable}{}{constant}", comparison.symbol()))
            }
        }
    }
}

/// The reader knows the `declared` labels already.
pub(crate) fn print(
    formula: &Formula,
    root: NodeId,
    declared: &Labels,
    out: &mut impl Write,
) -> fmt::Result {
    if let Some(label) = declared.get(&root) {
        return out.write_str(label);
    }
    let mut printer = Printer {
        formula,
        labels: Labels::default(),
    };
    let nodes = nodes_below(formula, root, declared);
    let taken: FxHashSet<_> = (nodes.iter())
        .filter_map(|(id, _)| match printer.formula.atom_at(*id) {
            Some(atom) => Some(quoted(&atom.to_string())),
            None => declared.get(id).cloned(),
        })
        .collect();
    let mut names = (1u64..)
        .map(|number| quoted(&format!("part{number}")))
        .filter(|name| !taken.contains(name));
    let mut extents: FxHashMap<NodeId, (usize, usize)> = FxHashMap::default();
    for (id, uses) in nodes {
        if let Some(label) = declared.get(&id) {
            printer.labels.insert(id, label.clone());
            extents.insert(id, (1, 1));
            continue;
        }
        let operands = formula.node(id).operands().map(|operand| extents[&operand]);
        let (size, depth) = operands.fold((1, 1), |(size, depth), (part, below)| {
            (size + part, depth.max(below + 1))
        });
        extents.insert(id, (size, depth));
        if id != root && (uses > 1 && size > LARGEST_REPEAT || depth >= DEEPEST) {
            let name = names.next().unwrap_or_default();
            write!(out, "label {name} = ")?;
            printer.write(id, out)?;
            out.write_str(";\n")?;
            printer.labels.insert(id, name);
            extents.insert(id, (1, 1));
        }
    }
    printer.write(root, out)
}

/// Operands first, each with its number of uses. The time does not depend on the rest of the table.
fn nodes_below(formula: &Formula, root: NodeId, declared: &Labels) -> Vec<(NodeId, usize)> {
    let (mut uses, mut pending) = (FxHashMap::default(), vec![root]);
    while let Some(id) = pending.pop() {
        let count = uses.entry(id).or_insert(0);
        *count += 1;
        if *count == 1 && !declared.contains_key(&id) {
            pending.extend(formula.node(id).operands());
        }
    }
    let mut nodes: Vec<_> = uses.into_iter().collect();
    nodes.sort_unstable();
    nodes
}

impl Printer<'_> {
    fn write(&self, id: NodeId, out: &mut impl Write) -> fmt::Result {
        let mut pending = self.open(id, out)?;
        pending.reverse();
        while let Some(piece) = pending.pop() {
            match piece {
                Piece::Text(text) => out.write_str(text)?,
                Piece::Steps(steps) => write_steps(steps, out)?,
                Piece::Operand(id) => {
                    if let Some(label) = self.labels.get(&id) {
                        out.write_str(label)?;
                        continue;
                    }
                    if matches!(
                        self.formula.node(id),
                        Node::And(_) | Node::Or(_) | Node::Implies(..) | Node::Iff(..)
                    ) {
                        out.write_char('(')?;
                        pending.push(Piece::Text(")"));
                    }
                    pending.extend(self.open(id, out)?.into_iter().rev());
                }
            }
        }
        Ok(())
    }

    /// Writes the start of a node and returns the rest.
    fn open(&self, id: NodeId, out: &mut impl Write) -> Result<Vec<Piece>, fmt::Error> {
        use Piece::{Operand, Text};
        Ok(match self.formula.node(id) {
            Node::Constant(true) => vec![Text("true")],
            Node::Constant(false) => vec![Text("false")],
            Node::Atom(atom) => {
                match self.formula.atom(*atom) {
                    comparison @ (Atom::Compare { .. } | Atom::CompareReal { .. }) => {
                        write!(out, "{comparison}")?
                    }
                    name => out.write_str(&quoted(&name.to_string()))?,
                }
                Vec::new()
            }
            Node::Not(a) => match self.formula.atom_at(*a) {
                Some(Atom::Compare {
                    variable,
                    comparison: Comparison::Equal,
                    constant,
                }) => write!(out, "{variable}!={constant}").map(|()| Vec::new())?,
                Some(Atom::Compare { .. } | Atom::CompareReal { .. }) => {
                    vec![Text("!("), Operand(*a), Text(")")]
                }
                _ => vec![Text("!"), Operand(*a)],
            },
            Node::And(operands) => joined(operands, " & ", "true"),
            Node::Or(operands) => joined(operands, " | ", "false"),
            Node::Implies(a, b) => vec![Operand(*a), Text(" => "), Operand(*b)],
            Node::Iff(a, b) => vec![Operand(*a), Text(" <=> "), Operand(*b)],
            Node::Everywhere(a) => vec![Text("filter(forall, "), Operand(*a), Text(")")],
            Node::Probability(comparison, threshold, path) => {
                write!(out, "P{}{threshold} [ ", comparison.symbol())?;
                path_pieces(*path)
            }
        })
    }
}

fn joined(operands: &[NodeId], separator: &'static str, empty: &'static str) -> Vec<Piece> {
    if operands.is_empty() {
        return vec![Piece::Text(empty)];
    }
    let pairs = (operands.iter()).flat_map(|id| [Piece::Text(separator), Piece::Operand(*id)]);
    pairs.skip(1).collect()
}

fn path_pieces(path: Path) -> Vec<Piece> {
    use Piece::{Operand, Text};
    let (left, operator, steps, right) = match path {
        Path::Next(b) => (None, "X", Steps::UNBOUNDED, b),
        Path::Eventually(b, steps) => (None, "F", steps, b),
        Path::Globally(b, steps) => (None, "G", steps, b),
        Path::Until(a, b, steps) => (Some(a), " U", steps, b),
        Path::WeakUntil(a, b, steps) => (Some(a), " W", steps, b),
        Path::Release(a, b, steps) => (Some(a), " R", steps, b),
    };
    let rest = [
        Text(operator),
        Piece::Steps(steps),
        Operand(right),
        Text(" ]"),
    ];
    left.map(Operand).into_iter().chain(rest).collect()
}

pub(crate) fn write_steps(steps: Steps, out: &mut impl Write) -> fmt::Result {
    match (steps.first(), steps.last()) {
        (0, None) => out.write_char(' '),
        (0, Some(last)) => write!(out, "<={last} "),
        (first, None) => write!(out, ">={first} "),
        (first, Some(last)) => write!(out, "[{first},{last}] "),
    }
}
