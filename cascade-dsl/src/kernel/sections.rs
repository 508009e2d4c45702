//! Splits a step's amplitudes into kernels by which diagrams need them, so that a diagram without couplings costs nothing.

use std::collections::BTreeMap;

use cascade_runtime::plan::Section;

use super::lower::{Places, Sources, lower, uses};
use super::{Kernel, Unrolled};
use crate::expression::{Graph, Names, Node, NodeId, QuickMap, Stage, Value};

/// The operations, in all steps of a process, up to which kernels are [`Unrolled::Always`] and [`Unrolled::ForSpeed`].
/// The Rust compiler takes about a second for each thousand, and several times that with derivatives.
const ALWAYS_UNROLLED: usize = 3_000;
const LARGEST_UNROLLED: usize = 24_000;

pub(super) struct Sections {
    /// In the order in which they run, each with the diagrams that need it.
    pub kernels: Vec<(Kernel, Vec<usize>)>,
    /// Where each result, and each value that kernels share, is stored.
    pub columns: QuickMap<NodeId, usize>,
}

/// `results` holds the nodes that each diagram must give. Columns from `first_column` on are free.
pub(super) fn split(
    graph: &mut Graph,
    title: &str,
    results: &[Vec<NodeId>],
    first_column: usize,
    constants: &mut Places,
) -> Sections {
    let is_source = |graph: &Graph, id: NodeId| {
        matches!(graph.nodes[id as usize], (Node::Load(_), _) | (_, Stage::ParameterPoint | Stage::Call))
    };
    let (mut groups, mut owners): (Vec<Vec<usize>>, _) = (vec![Vec::new()], QuickMap::<NodeId, usize>::default());
    for (diagram, roots) in results.iter().enumerate() {
        let mut extended = QuickMap::<usize, usize>::default();
        for (id, _) in uses(graph, roots.iter().copied(), |id| is_source(graph, id)) {
            if !is_source(graph, id) || roots.contains(&id) {
                let owner = owners.entry(id).or_insert(0);
                *owner = *extended.entry(*owner).or_insert_with(|| {
                    groups.push([&groups[*owner][..], &[diagram]].concat());
                    groups.len() - 1
                });
            }
        }
    }
    let shared = owners.iter().filter(|(id, _)| !is_source(graph, **id)).flat_map(|(id, owner)| {
        let operands = graph.nodes[*id as usize].0.operands();
        operands.filter(|operand| !is_source(graph, *operand) && owners[operand] != *owner).collect::<Vec<_>>()
    });
    let mut stored: Vec<NodeId> = shared.chain(results.iter().flatten().copied()).collect();
    stored.sort_unstable();
    stored.dedup();
    let columns: QuickMap<NodeId, usize> = stored.iter().copied().zip(first_column..).collect();

    // What more diagrams need comes first: an operand is needed by all that need its user.
    let mut outputs = BTreeMap::<_, Vec<(usize, Value)>>::new();
    for id in stored {
        outputs
            .entry((std::cmp::Reverse(groups[owners[&id]].len()), owners[&id]))
            .or_default()
            .push((columns[&id], Value { scale: 1.0, node: id }));
    }
    let mut kernels = Vec::new();
    for ((_, group), outputs) in outputs {
        let elsewhere: QuickMap<NodeId, usize> =
            uses(graph, outputs.iter().map(|output| output.1.node), |id| is_source(graph, id) || owners[&id] != group)
                .into_iter()
                .filter(|(id, _)| !is_source(graph, *id) && owners[id] != group)
                .map(|(id, _)| (id, columns[&id]))
                .collect();
        let numbers: Vec<String> = groups[group].iter().map(|diagram| (diagram + 1).to_string()).collect();
        let title = format!("{title}, amplitudes of diagram {}", crate::diagnostic::list(numbers));
        kernels.push((
            lower(
                graph,
                title,
                &outputs,
                &Names::new(),
                Sources::Constants(constants, &|id| elsewhere.get(&id).copied()),
            ),
            groups[group].clone(),
        ));
    }
    Sections { kernels, columns }
}

/// Decides how generated Rust holds the kernels of a process's steps.
pub(super) fn choose_unrolling(kernels: &mut [Kernel], sections: &[Section]) {
    let unrolled = match sections.iter().map(|section| kernels[section.kernel].program.body.len()).sum::<usize>() {
        ..=ALWAYS_UNROLLED => Unrolled::Always,
        size if size <= LARGEST_UNROLLED => Unrolled::ForSpeed,
        _ => Unrolled::Never,
    };
    sections.iter().for_each(|section| kernels[section.kernel].unrolled = unrolled);
}
