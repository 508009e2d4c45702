//! Real expressions, with equal subexpressions shared and constants folded.

use std::collections::HashMap;
use std::hash::{BuildHasherDefault, Hasher};

use cascade_runtime::kernel::{Binary, Function, select};

pub(crate) type NodeId = u32;

/// A number times a node. Keeping the number outside makes signs and factors free, and lets x and 2x share their work.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Value {
    pub scale: f64,
    pub node: NodeId,
}

impl Value {
    pub const ZERO: Value = Value::number(0.0);
    pub const ONE: Value = Value::number(1.0);

    pub const fn number(scale: f64) -> Value {
        Value { scale, node: 0 }
    }

    pub fn as_number(self) -> Option<f64> {
        (self.node == 0).then_some(self.scale)
    }

    pub fn is_zero(self) -> bool {
        self.scale == 0.0
    }

    pub fn scaled(self, factor: f64) -> Value {
        let scale = self.scale * factor;
        if scale == 0.0 { Value::ZERO } else { Value { scale, ..self } }
    }

    /// For hashing.
    pub fn key(self) -> (u64, NodeId) {
        (self.scale.to_bits(), self.node)
    }
}

/// Numbers are held as their bits.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Node {
    One,
    Input(u32),
    /// One that corrects a coupling.
    Factor(u32),
    Fixed(u32),
    Load(u32),
    /// The first plus the number times the second.
    Sum(NodeId, NodeId, u64),
    Product(NodeId, NodeId),
    Scale(NodeId, u64),
    Recip(NodeId),
    Sqrt(NodeId),
    Abs(NodeId),
    Positive(NodeId),
    Apply(Function, NodeId),
    Binary(Binary, NodeId, NodeId),
    /// The second unless the first is zero, else the third.
    Select(NodeId, NodeId, NodeId),
}

impl Node {
    pub fn operands(self) -> impl Iterator<Item = NodeId> {
        let (operands, count) = match self {
            Node::One | Node::Input(_) | Node::Factor(_) | Node::Fixed(_) | Node::Load(_) => ([0; 3], 0),
            Node::Scale(a, _)
            | Node::Recip(a)
            | Node::Sqrt(a)
            | Node::Abs(a)
            | Node::Positive(a)
            | Node::Apply(_, a) => ([a, 0, 0], 1),
            Node::Sum(a, b, _) | Node::Product(a, b) | Node::Binary(_, a, b) => ([a, b, 0], 2),
            Node::Select(a, b, c) => ([a, b, c], 3),
        };
        operands.into_iter().take(count)
    }
}

/// How often a value changes. Work is hoisted to the earliest stage that can do it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Stage {
    ParameterPoint,
    Call,
    Point,
}

/// A multiplicative hash. The keys are small integers and short names, and the default hash dominates compile time.
#[derive(Default)]
pub(crate) struct QuickHasher(u64);

impl Hasher for QuickHasher {
    fn finish(&self) -> u64 {
        self.0.rotate_left(26)
    }
    fn write(&mut self, bytes: &[u8]) {
        bytes.iter().for_each(|byte| self.write_u64((*byte).into()));
    }
    fn write_u32(&mut self, word: u32) {
        self.write_u64(word.into());
    }
    fn write_usize(&mut self, word: usize) {
        self.write_u64(word as u64);
    }
    fn write_u64(&mut self, word: u64) {
        self.0 = (self.0.rotate_left(5) ^ word ^ (word >> 32)).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    }
}

pub(crate) type QuickMap<K, V> = HashMap<K, V, BuildHasherDefault<QuickHasher>>;

/// Nodes come after their operands.
pub(crate) struct Graph {
    pub(crate) nodes: Vec<(Node, Stage)>,
    known: QuickMap<Node, NodeId>,
    pub(crate) names: QuickMap<NodeId, String>,
}

impl Default for Graph {
    fn default() -> Graph {
        Graph {
            nodes: vec![(Node::One, Stage::ParameterPoint)],
            known: QuickMap::default(),
            names: QuickMap::default(),
        }
    }
}

impl Graph {
    /// Makes room for this many more nodes.
    pub fn reserve(&mut self, nodes: usize) {
        self.nodes.reserve(nodes);
        self.known.reserve(nodes);
    }

    fn node(&mut self, node: Node) -> Value {
        let next = self.nodes.len() as NodeId;
        let id = *self.known.entry(node).or_insert(next);
        if id == next {
            let stage = match node {
                Node::Fixed(_) => Stage::Call,
                Node::Load(_) => Stage::Point,
                _ => {
                    node.operands().map(|operand| self.nodes[operand as usize].1).max().unwrap_or(Stage::ParameterPoint)
                }
            };
            self.nodes.push((node, stage));
        }
        Value { scale: 1.0, node: id }
    }

    pub fn stage(&self, value: Value) -> Stage {
        self.nodes[value.node as usize].1
    }

    /// Names a parameter in generated code, unless it is a multiple of something or has a name.
    pub fn named(&mut self, value: Value, name: &str) -> Value {
        if value.scale == 1.0 && value.node != 0 {
            self.names.entry(value.node).or_insert_with(|| name.to_owned());
        }
        value
    }

    pub fn input(&mut self, index: usize) -> Value {
        self.node(Node::Input(index as u32))
    }

    pub fn factor(&mut self, index: usize) -> Value {
        let factor = self.node(Node::Factor(index as u32));
        self.named(factor, "correction")
    }

    pub fn fixed(&mut self, index: usize) -> Value {
        self.node(Node::Fixed(index as u32))
    }

    pub fn load(&mut self, column: usize) -> Value {
        self.node(Node::Load(column as u32))
    }

    /// The value as a node of its own.
    pub fn whole(&mut self, value: Value) -> Value {
        if value.scale == 1.0 { value } else { self.node(Node::Scale(value.node, value.scale.to_bits())) }
    }

    /// The value with only a sign outside its node, unless it is a number.
    pub fn unscaled(&mut self, value: Value) -> Value {
        match value.node {
            0 => value,
            _ => self.whole(Value { scale: value.scale.abs(), ..value }).scaled(value.scale.signum()),
        }
    }

    pub fn add(&mut self, a: Value, b: Value) -> Value {
        if a.is_zero() || b.is_zero() {
            return if a.is_zero() { b } else { a };
        }
        if a.node == b.node {
            // What is left of two equal numbers that were rounded differently is not a term.
            let sum = a.scale + b.scale;
            let cancels = a.node != 0 && sum.abs() <= 4.0 * f64::EPSILON * a.scale.abs();
            return if cancels { Value::ZERO } else { Value { scale: 1.0, ..a }.scaled(sum) };
        }
        let (a, b) = if a.node > b.node { (a, b) } else { (b, a) };
        self.node(Node::Sum(a.node, b.node, (b.scale / a.scale).to_bits())).scaled(a.scale)
    }

    pub fn sub(&mut self, a: Value, b: Value) -> Value {
        self.add(a, b.scaled(-1.0))
    }

    pub fn mul(&mut self, a: Value, b: Value) -> Value {
        match (a.node, b.node) {
            _ if a.is_zero() || b.is_zero() => Value::ZERO,
            (0, _) => b.scaled(a.scale),
            (_, 0) => a.scaled(b.scale),
            (x, y) => self.node(Node::Product(x.min(y), x.max(y))).scaled(a.scale * b.scale),
        }
    }

    pub fn sum(&mut self, terms: impl IntoIterator<Item = Value>) -> Value {
        terms.into_iter().fold(Value::ZERO, |sum, term| self.add(sum, term))
    }

    pub fn recip(&mut self, a: Value) -> Value {
        match self.nodes[a.node as usize].0 {
            Node::One => Value::number(1.0 / a.scale),
            Node::Recip(inner) => Value { scale: 1.0 / a.scale, node: inner },
            _ => self.node(Node::Recip(a.node)).scaled(1.0 / a.scale),
        }
    }

    pub fn div(&mut self, a: Value, b: Value) -> Value {
        let inverse = self.recip(b);
        self.mul(a, inverse)
    }

    pub fn powi(&mut self, base: Value, exponent: i32) -> Value {
        match exponent {
            0 => Value::ONE,
            ..0 => {
                let inverse = self.recip(base);
                self.powi(inverse, -exponent)
            }
            _ => {
                let half = self.powi(base, exponent / 2);
                let square = self.mul(half, half);
                if exponent % 2 == 0 { square } else { self.mul(square, base) }
            }
        }
    }

    /// A function f with f(k x) = `factor`(k) f(x) for positive k.
    fn homogeneous(&mut self, a: Value, node: fn(NodeId) -> Node, factor: fn(f64) -> f64) -> Value {
        if a.node == 0 {
            return Value::number(factor(a.scale));
        }
        let signed = self.whole(Value { scale: a.scale.signum(), ..a });
        self.node(node(signed.node)).scaled(factor(a.scale.abs()))
    }

    pub fn sqrt(&mut self, a: Value) -> Value {
        self.homogeneous(a, Node::Sqrt, f64::sqrt)
    }

    pub fn abs(&mut self, a: Value) -> Value {
        self.homogeneous(Value { scale: a.scale.abs(), ..a }, Node::Abs, f64::abs)
    }

    /// The larger of `a` and 0.
    pub fn positive(&mut self, a: Value) -> Value {
        self.homogeneous(a, Node::Positive, |number| number.max(0.0))
    }

    pub fn apply(&mut self, function: Function, a: Value) -> Value {
        if let Some(number) = a.as_number() {
            return Value::number(function.apply(number));
        }
        let argument = self.whole(a).node;
        self.node(Node::Apply(function, argument))
    }

    pub fn binary(&mut self, function: Binary, a: Value, b: Value) -> Value {
        if let (Some(a), Some(b)) = (a.as_number(), b.as_number()) {
            return Value::number(function.apply(a, b));
        }
        let node = Node::Binary(function, self.whole(a).node, self.whole(b).node);
        self.node(node)
    }

    /// `then` unless `condition` is zero, else `otherwise`.
    pub fn select(&mut self, condition: Value, then: Value, otherwise: Value) -> Value {
        match condition.as_number().map(|number| select(number, 1.0, 0.0)) {
            Some(1.0) => then,
            Some(0.0) => otherwise,
            _ if then.key() == otherwise.key() => then,
            _ => {
                let [condition, then, otherwise] = [condition, then, otherwise].map(|value| self.whole(value).node);
                self.node(Node::Select(condition, then, otherwise))
            }
        }
    }

    /// 1 where `a` is below `b`, else 0.
    pub fn is_below(&mut self, a: Value, b: Value) -> Value {
        let excess = self.binary(Binary::Sub, a, b);
        self.apply(Function::Negative, excess)
    }
}
