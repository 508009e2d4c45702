//! One concrete tree of a plan: a choice of channel, and a limit on the mass, for each line.

use crate::Error;
use crate::plan::{Branch, BranchKind, Daughter, Limit, Line, Plan, Run};

/// The most trees that a process is split into.
const MAX_TREES: usize = 20_000;

#[derive(Clone, Debug)]
struct Node {
    line: usize,
    branch: usize,
    limit: Limit,
    /// The one diagram of a step to keep.
    diagram: Option<usize>,
}

impl Node {
    /// Its channel, with only its diagram, other daughters and a further weight.
    fn narrowed(&self, mut branch: Branch, daughters: Run, weight: f64) -> Branch {
        match &mut branch.kind {
            BranchKind::Vertex(vertex) => vertex.symmetric = false,
            BranchKind::Step(step) => step.diagrams = self.diagram.map_or(step.diagrams, |own| Run(own, own + 1)),
        }
        Branch { daughters, weight: branch.weight * weight, ..branch }
    }
}

#[derive(Clone, Debug)]
pub(super) struct Tree {
    /// Each line before the lines that it decays to.
    nodes: Vec<Node>,
    /// The orderings of identical daughters that this tree stands for.
    orderings: f64,
}

impl Tree {
    pub fn all(plan: &Plan) -> Result<Vec<Tree>, Error> {
        let mut of_line: Vec<Vec<Tree>> = Vec::new();
        for (line, own) in plan.lines.iter().enumerate() {
            let mut trees = Vec::new();
            for branch in own.branches.range() {
                // Identical daughters take their subtrees in ascending order, so that each tree comes once.
                let mut partial = vec![(
                    Tree { nodes: vec![Node { line, branch, limit: Limit::Free, diagram: None }], orderings: 1.0 },
                    Vec::new(),
                )];
                for daughter in plan.daughters_of(&plan.branches[branch]).iter().filter_map(|daughter| daughter.line) {
                    let mut longer = Vec::new();
                    for (tree, chosen) in &partial {
                        let alike = || chosen.iter().filter(|(line, _)| *line == daughter).map(|(_, choice)| *choice);
                        for (choice, below) in of_line[daughter].iter().enumerate().skip(alike().max().unwrap_or(0)) {
                            let ways = (1 + alike().count()) as f64
                                / (1 + alike().filter(|own| *own == choice).count()) as f64;
                            let tree = Tree {
                                nodes: [&tree.nodes[..], &below.nodes].concat(),
                                orderings: tree.orderings * below.orderings * ways,
                            };
                            longer.push((tree, [&chosen[..], &[(daughter, choice)]].concat()));
                        }
                        if trees.len() + longer.len() > MAX_TREES {
                            return Err(Error::invalid(format!(
                                "windows, spectra and channels take at most {MAX_TREES} concrete decays; use smaller labels"
                            )));
                        }
                    }
                    partial = longer;
                }
                trees.extend(partial.into_iter().map(|(tree, _)| tree));
            }
            of_line.push(trees);
        }
        Ok(of_line.pop().unwrap_or_default())
    }

    /// The tree with one line's mass limited further; none if no mass is left.
    pub fn limited(&self, place: usize, limit: Limit) -> Option<Tree> {
        let both = match (self.nodes[place].limit, limit) {
            (Limit::Window(a, b), Limit::Window(c, d)) => Limit::Window(a.max(c), b.min(d)),
            (Limit::Window(low, high), Limit::Pinned(mass)) if !(low..high).contains(&mass) => return None,
            _ => limit,
        };
        let mut tree = self.clone();
        tree.nodes[place].limit = both;
        Some(tree).filter(|_| !matches!(both, Limit::Window(low, high) if low >= high))
    }

    /// Each way to pick one diagram in every step that has several.
    pub fn diagram_choices(&self, plan: &Plan) -> Result<Vec<Vec<Option<usize>>>, Error> {
        self.nodes.iter().try_fold(vec![Vec::new()], |shorter, node| {
            let own: Vec<Option<usize>> = match plan.branches[node.branch].kind {
                BranchKind::Vertex(_) => vec![None],
                BranchKind::Step(step) => step.diagrams.range().map(Some).collect(),
            };
            if shorter.len() * own.len() > MAX_TREES {
                return Err(Error::invalid(format!("the process has more than {MAX_TREES} diagrams to list")));
            }
            Ok(shorter.iter().flat_map(|choice| own.iter().map(move |next| [&choice[..], &[*next]].concat())).collect())
        })
    }

    pub fn with_diagrams(&self, choice: &[Option<usize>]) -> Tree {
        let mut tree = self.clone();
        tree.nodes.iter_mut().zip(choice).for_each(|(node, diagram)| node.diagram = *diagram);
        tree
    }

    /// A line and its daughters, as the user spells them.
    fn step(plan: &Plan, node: &Node) -> (String, Vec<String>) {
        let spelled = |daughter: &Daughter| {
            let name = daughter.line.map_or_else(|| plan.names[daughter.name].to_string(), |line| plan.spelling(line));
            name + daughter.polarisation.map_or("", |braces| &plan.names[braces])
        };
        (plan.spelling(node.line), plan.daughters_of(&plan.branches[node.branch]).iter().map(spelled).collect())
    }

    /// The places of the off-shell lines that `selector` names.
    pub fn matching(&self, plan: &Plan, selector: &str) -> Vec<usize> {
        let bare = |name: &str| unpolarised(name.trim()).replace(['"', '*'], "").trim().to_owned();
        let sorted = |mut names: Vec<String>| {
            names.sort();
            names
        };
        let (name, daughters) = selector.split_once("->").map_or((selector, None), |(name, rest)| (name, Some(rest)));
        let daughters = daughters.map(|text| sorted(text.split_whitespace().map(bare).collect()));
        let matches = |node: &Node| {
            let (own, products) = Tree::step(plan, node);
            let same_products =
                |wanted: &Vec<String>| *wanted == sorted(products.iter().map(|name| bare(name)).collect());
            // `W*` stands for both charges.
            let same_name = [&*bare(&own), bare(&own).trim_end_matches(['+', '-'])].contains(&&*bare(name));
            plan.lines[node.line].off_shell && same_name && daughters.as_ref().is_none_or(same_products)
        };
        (0..self.nodes.len()).filter(|place| matches(&self.nodes[*place])).collect()
    }

    /// The tree as process text. Steps go generation by generation, which is the order in which they bind.
    pub fn text(&self, plan: &Plan) -> String {
        let (mut steps, mut waiting) = (Vec::new(), vec![0]);
        for node in &self.nodes {
            let depth = waiting.pop().unwrap_or(0);
            waiting.extend(
                plan.daughters_of(&plan.branches[node.branch])
                    .iter()
                    .filter_map(|daughter| daughter.line.map(|_| depth + 1)),
            );
            let (parent, daughters) = Tree::step(plan, node);
            let diagram = node.diagram.map(|diagram| plan.names[plan.diagrams[diagram].name].to_string());
            steps.push((depth, diagram.unwrap_or_else(|| format!("{parent} -> {}", daughters.join(" ")))));
        }
        steps.sort_by_key(|(depth, _)| *depth);
        steps.into_iter().map(|(_, step)| step).collect::<Vec<_>>().join(", ")
    }

    pub fn final_state(&self, plan: &Plan) -> Vec<String> {
        let daughters = self.nodes.iter().flat_map(|node| plan.daughters_of(&plan.branches[node.branch]));
        daughters
            .filter(|daughter| daughter.line.is_none())
            .map(|daughter| plan.names[daughter.name].to_string())
            .collect()
    }

    /// The plan of this tree alone. It keeps the old lines, which no parent reaches, so that their numbers stay valid.
    pub fn to_plan(&self, plan: &Plan) -> Plan {
        let (mut single, mut built) = (plan.clone(), Vec::new());
        for (place, node) in self.nodes.iter().enumerate().rev() {
            let daughters = plan.daughters_of(&plan.branches[node.branch]).iter().map(|daughter| {
                let line = daughter.line.and_then(|_| built.pop());
                Daughter { line, twin: line, ..*daughter }
            });
            let daughters = Run::append(&mut single.daughters, daughters);
            let weight = if place == 0 { self.orderings } else { 1.0 };
            let whole = &plan.lines[node.line];
            let channel = node.branch - whole.branches.0;
            let mut narrowed = |line: &Line| {
                let branch = node.narrowed(plan.branches[line.branches.0 + channel], daughters, weight);
                Line { branches: Run::append(&mut single.branches, [branch]), limit: node.limit, alike: None, ..*line }
            };
            let parts: Vec<Line> = plan.lines[whole.parts.range()].iter().map(&mut narrowed).collect();
            let line = Line { parts: Run::append(&mut single.lines, parts), ..narrowed(whole) };
            built.push(Run::append(&mut single.lines, [line]).0);
        }
        single
    }
}

/// A spelling without its braces. Those inside quotes belong to the name.
fn unpolarised(name: &str) -> &str {
    name.strip_suffix('}').and_then(|rest| rest.rsplit_once('{')).map_or(name, |(plain, _)| plain)
}

/// Refuses a selector that names no line.
pub(super) fn check_selector(trees: &[Tree], plan: &Plan, selector: &str) -> Result<(), Error> {
    if trees.is_empty() || trees.iter().any(|tree| !tree.matching(plan, selector).is_empty()) {
        return Ok(());
    }
    let nodes = trees.iter().flat_map(|tree| &tree.nodes).filter(|node| plan.lines[node.line].off_shell);
    let steps: std::collections::BTreeSet<_> = nodes
        .map(|node| Tree::step(plan, node))
        .map(|(line, daughters)| format!("`{line} -> {}`", daughters.join(" ")))
        .collect();
    let known = if steps.is_empty() { "none; mark one with `*`".to_owned() } else { Vec::from_iter(steps).join(", ") };
    Err(Error::invalid(format!("the process has no off-shell line `{selector}`; it has {known}")))
}
