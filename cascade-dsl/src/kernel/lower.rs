//! From expressions to instructions: only what is used, with multiplications fused into additions.

use cascade_runtime::kernel::{Instruction, Op, Program};

use super::{Kernel, Unrolled};
use crate::expression::{Graph, Names, Node, NodeId, QuickMap, Stage, Value};

/// A list in which equal items share a place.
#[derive(Default)]
pub(crate) struct Places {
    pub nodes: Vec<NodeId>,
    places: QuickMap<NodeId, usize>,
}

impl Places {
    pub fn of(&mut self, node: NodeId) -> usize {
        *self.places.entry(node).or_insert_with(|| {
            self.nodes.push(node);
            self.nodes.len() - 1
        })
    }
}

/// Where a program gets what it does not compute.
pub(super) enum Sources<'a> {
    /// The program of the constants reads the inputs and the factors, at these places.
    Inputs(&'a mut Places),
    /// A kernel reads constants, and columns that earlier kernels have stored.
    Constants(&'a mut Places, &'a dyn Fn(NodeId) -> Option<usize>),
}

/// How often each node that `roots` need is used, in ascending order. `is_source` ends the search.
pub(super) fn uses(
    graph: &Graph,
    roots: impl Iterator<Item = NodeId>,
    is_source: impl Fn(NodeId) -> bool,
) -> Vec<(NodeId, u32)> {
    let (mut counts, mut unread) = (QuickMap::<NodeId, u32>::default(), roots.collect::<Vec<_>>());
    while let Some(node) = unread.pop() {
        let count = counts.entry(node).or_default();
        *count += 1;
        if *count == 1 && !is_source(node) {
            unread.extend(graph.nodes[node as usize].0.operands());
        }
    }
    let mut counts: Vec<_> = counts.into_iter().collect();
    counts.sort_unstable();
    counts
}

struct Lowering<'a> {
    graph: &'a Graph,
    kernel: Kernel,
    registers: QuickMap<NodeId, u32>,
    literals: QuickMap<u64, u32>,
    literal_registers: QuickMap<u64, u32>,
}

/// The indices of what a program of constants reads, in its order: first the inputs, then the factors.
#[derive(Default)]
pub(super) struct Read {
    pub inputs: Vec<usize>,
    pub factors: Vec<usize>,
}

/// The program that computes `constants`.
pub(super) fn lower_constants(graph: &mut Graph, constants: &Places) -> (Kernel, Read) {
    let mut read = Read::default();
    let mut arguments = Places::default();
    let mut factors = Vec::new();
    for (id, _) in uses(graph, constants.nodes.iter().copied(), |_| false) {
        match graph.nodes[id as usize].0 {
            Node::Input(index) => {
                read.inputs.push(index as usize);
                arguments.of(id);
            }
            Node::Factor(index) => {
                read.factors.push(index as usize);
                factors.push(id);
            }
            _ => {}
        }
    }
    factors.into_iter().for_each(|id| _ = arguments.of(id));
    let outputs: Vec<_> = constants.nodes.iter().map(|node| Value { scale: 1.0, node: *node }).enumerate().collect();
    (lower(graph, "constants".to_owned(), &outputs, &Names::new(), Sources::Inputs(&mut arguments)), read)
}

/// The program that stores each of `outputs` in its column or constant.
pub(super) fn lower(
    graph: &mut Graph,
    title: String,
    outputs: &[(usize, Value)],
    names: &Names,
    mut sources: Sources<'_>,
) -> Kernel {
    let mut outputs: Vec<(NodeId, usize)> =
        outputs.iter().map(|(place, value)| (graph.whole(*value).node, *place)).collect();
    outputs.sort_unstable();
    let graph = &*graph;
    let literal = |id: NodeId| match graph.nodes[id as usize].0 {
        Node::One => Some(1.0),
        Node::Scale(0, bits) => Some(f64::from_bits(bits)),
        _ => None,
    };
    let is_source = |sources: &Sources<'_>, id: NodeId| match sources {
        _ if literal(id).is_some() => true,
        Sources::Inputs(_) => false,
        Sources::Constants(_, stored) => graph.nodes[id as usize].1 == Stage::ParameterPoint || stored(id).is_some(),
    };
    let used = uses(graph, outputs.iter().map(|output| output.0), |id| is_source(&sources, id));

    // A product that only sums use becomes part of each, since a fused multiplication is free.
    let mut fused = QuickMap::<NodeId, NodeId>::default();
    let mut unfused: QuickMap<NodeId, u32> = used.iter().copied().collect();
    for &(id, _) in used.iter().filter(|(id, _)| !is_source(&sources, *id)) {
        let (Node::Sum(a, b, ratio), stage) = graph.nodes[id as usize] else { continue };
        let is_product = |operand: &NodeId| {
            matches!(graph.nodes[*operand as usize], (Node::Product(..), own) if own == stage)
                && !is_source(&sources, *operand)
        };
        let product = [a, b].into_iter().filter(is_product).min_by_key(|product| unfused[product]);
        if let Some(product) = product.filter(|_| b == 0 || f64::from_bits(ratio).abs() == 1.0) {
            fused.insert(id, product);
            unfused.entry(product).and_modify(|uses| *uses -= 1);
        }
    }
    fused.retain(|_, product| unfused[product] == 0);

    let kernel = Kernel { title, program: Program::default(), names: Vec::new(), unrolled: Unrolled::Always };
    let mut lowering = Lowering {
        graph,
        kernel,
        registers: QuickMap::with_capacity_and_hasher(used.len(), Default::default()),
        literals: QuickMap::default(),
        literal_registers: QuickMap::default(),
    };
    for &(id, _) in used.iter().filter(|(id, _)| literal(*id).is_none() && unfused[id] > 0) {
        let (node, stage) = graph.nodes[id as usize];
        let (op, operands) = match (&mut sources, node) {
            (Sources::Inputs(inputs), Node::Input(_) | Node::Factor(_)) => (Op::Fixed, [inputs.of(id) as u32, 0, 0]),
            (Sources::Constants(constants, _), _) if stage == Stage::ParameterPoint => {
                (Op::Constant, [constants.of(id) as u32, 0, 0])
            }
            (Sources::Constants(_, stored), _) if stored(id).is_some() => {
                (Op::Load, [stored(id).unwrap_or(0) as u32, 0, 0])
            }
            _ => lowering.instruction(node, fused.get(&id).copied()),
        };
        let own_name = names.iter().find(|(value, _)| value.node == id && value.scale == 1.0).map(|(_, name)| name);
        let register = lowering.push(stage == Stage::Point, op, operands, own_name.or(graph.names.get(&id)).cloned());
        lowering.registers.insert(id, register);
        // A result that is stored at once need not be held until the end.
        if stage == Stage::Point {
            let ready =
                outputs.partition_point(|output| output.0 < id)..outputs.partition_point(|output| output.0 <= id);
            outputs[ready].iter().for_each(|&(id, place)| lowering.store(true, id, place));
        }
    }
    for &(id, place) in outputs.iter().filter(|(id, _)| graph.nodes[*id as usize].1 != Stage::Point) {
        lowering.store(matches!(sources, Sources::Constants(..)), id, place);
    }
    lowering.kernel
}

impl Lowering<'_> {
    fn push(&mut self, per_point: bool, op: Op, operands: [u32; 3], name: Option<String>) -> u32 {
        let program = &mut self.kernel.program;
        let target = program.registers as u32;
        program.registers += 1;
        if per_point { &mut program.body } else { &mut program.setup }.push(Instruction { op, target, operands });
        self.kernel.names.push(name);
        target
    }

    fn store(&mut self, per_point: bool, id: NodeId, place: usize) {
        let store = Instruction { op: Op::Store, target: place as u32, operands: [self.register(id), 0, 0] };
        if per_point { &mut self.kernel.program.body } else { &mut self.kernel.program.setup }.push(store);
    }

    fn literal(&mut self, value: f64) -> u32 {
        let literals = &mut self.kernel.program.literals;
        *self.literals.entry(value.to_bits()).or_insert_with(|| {
            literals.push(value);
            literals.len() as u32 - 1
        })
    }

    fn literal_register(&mut self, value: f64) -> u32 {
        if !self.literal_registers.contains_key(&value.to_bits()) {
            let operands = [self.literal(value), 0, 0];
            let register = self.push(false, Op::Literal, operands, None);
            self.literal_registers.insert(value.to_bits(), register);
        }
        self.literal_registers[&value.to_bits()]
    }

    fn register(&mut self, id: NodeId) -> u32 {
        match self.graph.nodes[id as usize].0 {
            Node::One => self.literal_register(1.0),
            Node::Scale(0, bits) => self.literal_register(f64::from_bits(bits)),
            _ => self.registers[&id],
        }
    }

    fn instruction(&mut self, node: Node, fused: Option<NodeId>) -> (Op, [u32; 3]) {
        let op = match node {
            Node::Sum(a, b, ratio) => return self.sum(a, b, f64::from_bits(ratio), fused),
            Node::Scale(a, factor) => return (Op::Scale, [self.register(a), self.literal(f64::from_bits(factor)), 0]),
            Node::Input(index) | Node::Factor(index) | Node::Fixed(index) => return (Op::Fixed, [index, 0, 0]),
            Node::Load(column) => return (Op::Load, [column, 0, 0]),
            Node::One => return (Op::Literal, [self.literal(1.0), 0, 0]),
            Node::Product(..) => Op::Mul,
            Node::Recip(_) => Op::Recip,
            Node::Sqrt(_) => Op::Sqrt,
            Node::Abs(_) => Op::Abs,
            Node::Positive(_) => Op::Positive,
            Node::Binary(function, ..) => Op::Binary(function),
            Node::Select(..) => Op::Select,
            Node::Apply(function, _) => Op::Apply(function),
        };
        let mut operands = [0; 3];
        operands.iter_mut().zip(node.operands()).for_each(|(slot, operand)| *slot = self.register(operand));
        (op, operands)
    }

    /// a + `ratio` b. One of the two may be `fused` into it.
    fn sum(&mut self, a: NodeId, b: NodeId, ratio: f64, fused: Option<NodeId>) -> (Op, [u32; 3]) {
        let factors = |operand: NodeId| match self.graph.nodes[operand as usize].0 {
            Node::Product(x, y) if fused == Some(operand) => Some((x, y)),
            _ => None,
        };
        let (first, second) = (factors(a), factors(b));
        if let Some((x, y)) = second {
            return (
                if ratio > 0.0 { Op::MulAdd } else { Op::NegMulAdd },
                [self.register(x), self.register(y), self.register(a)],
            );
        }
        if b != 0 && ratio.abs() != 1.0 {
            return (Op::MulAdd, [self.register(b), self.literal_register(ratio), self.register(a)]);
        }
        let second = if b == 0 { self.literal_register(ratio.abs()) } else { self.register(b) };
        match first {
            Some((x, y)) => {
                (if ratio > 0.0 { Op::MulAdd } else { Op::MulSub }, [self.register(x), self.register(y), second])
            }
            None => (if ratio > 0.0 { Op::Add } else { Op::Sub }, [self.register(a), second, 0]),
        }
    }
}
