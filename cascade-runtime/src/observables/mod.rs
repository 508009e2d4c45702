//! Widths within mass windows, spectra and single channels. Each is a weighted sum of the widths of single trees.

mod tree;

use serde::{Deserialize, Serialize};

use crate::kernel::Compiled;
use crate::options::Window;
use crate::plan::{Limit, Plan};
use crate::storage::Storage;
use crate::{Error, Gradient, Options, Width, check_interrupt, evaluate};
use tree::Tree;

/// One concrete decay of a sum over labels.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Channel {
    /// The decay, as process text.
    pub process: String,
    /// Its final particles.
    pub final_state: Vec<String>,
    /// Its width.
    pub width: Width,
    /// Its share of the sum: the branching ratio, if the sum holds all of the parent's decays.
    pub fraction: f64,
}

/// A width, split into squared diagrams and their interference.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Breakdown {
    /// The whole width.
    pub width: Width,
    /// Each diagram alone. Only the sum of all parts is independent of the gauge.
    pub squares: Vec<Square>,
    /// The rest, which may be negative.
    pub interference: Width,
}

/// The square of one diagram.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Square {
    /// The diagram, as steps. In a step of three or four daughters, each has its number in brackets.
    pub diagram: String,
    /// Its width, with the symmetry factor of the whole process.
    pub width: Width,
}

pub(crate) fn breakdown(process: &impl Compiled, params: &impl Storage, options: &Options) -> Result<Breakdown, Error> {
    let (plan, width) = (process.plan(), width(process, params, options)?);
    let mut breakdown = Breakdown { width, squares: Vec::new(), interference: width };
    for (tree, pieces) in Tree::all(plan)?.into_iter().zip(windowed(plan, options)?) {
        for choice in tree.diagram_choices(plan)? {
            let width = sum(process, params, options, pieces.iter().map(|piece| (1.0, piece.with_diagrams(&choice))))?;
            breakdown.interference =
                Width::new(breakdown.interference.value - width.value, breakdown.interference.error + width.error);
            breakdown.squares.push(Square { diagram: tree.with_diagrams(&choice).text(plan), width });
        }
    }
    Ok(breakdown)
}

pub(crate) fn width(process: &impl Compiled, params: &impl Storage, options: &Options) -> Result<Width, Error> {
    if options.windows.is_empty() {
        return evaluate::width(process, process.plan(), params, options, None);
    }
    sum(process, params, options, windowed(process.plan(), options)?.into_iter().flatten().map(|tree| (1.0, tree)))
}

pub(crate) fn gradient(
    process: &impl Compiled,
    params: &impl Storage,
    names: &[&str],
    options: &Options,
) -> Result<Gradient, Error> {
    if options.windows.is_empty() {
        return evaluate::gradient(process, process.plan(), params, names, options, None);
    }
    let plans = windowed_plans(process.plan(), options)?;
    sum_gradients(params, names, plans.map(|plan| evaluate::gradient(process, &plan, params, names, options, None)))
}

/// The plans of the disjoint pieces that pass the windows.
pub(crate) fn windowed_plans(plan: &Plan, options: &Options) -> Result<impl Iterator<Item = Plan>, Error> {
    Ok(windowed(plan, options)?.into_iter().flatten().map(|tree| tree.to_plan(plan)))
}

pub(crate) fn sum_gradients(
    params: &impl Storage,
    names: &[&str],
    gradients: impl Iterator<Item = Result<Gradient, Error>>,
) -> Result<Gradient, Error> {
    // There may be no piece to refuse a wrong name.
    names.iter().try_for_each(|name| crate::storage::find(params.inputs(), name).map(drop))?;
    let mut total = Gradient::zero(names.len());
    for gradient in gradients {
        check_interrupt();
        total.add(&gradient?);
    }
    Ok(total)
}

pub(crate) fn spectrum(
    process: &impl Compiled,
    params: &impl Storage,
    line: &str,
    masses: &[f64],
    options: &Options,
) -> Result<Vec<Width>, Error> {
    if let Some(mass) = masses.iter().find(|mass| !mass.is_finite()) {
        return Err(Error::invalid(format!("a spectrum needs finite masses, not {mass}")));
    }
    distribution(process, params, line, masses.iter().map(|mass| Limit::Pinned(*mass)), options)
}

pub(crate) fn histogram(
    process: &impl Compiled,
    params: &impl Storage,
    line: &str,
    edges: &[f64],
    options: &Options,
) -> Result<Vec<Width>, Error> {
    if edges.len() < 2 || !edges.is_sorted_by(|lower, upper| lower < upper) {
        return Err(Error::invalid("a histogram needs two or more edges, in ascending order".to_owned()));
    }
    distribution(process, params, line, edges.windows(2).map(|bin| Limit::Window(bin[0], bin[1])), options)
}

pub(crate) fn channels(
    process: &impl Compiled,
    params: &impl Storage,
    options: &Options,
) -> Result<Vec<Channel>, Error> {
    let (plan, mut channels) = (process.plan(), Vec::new());
    for (tree, pieces) in Tree::all(plan)?.into_iter().zip(windowed(plan, options)?) {
        let width = sum(process, params, options, pieces.into_iter().map(|piece| (1.0, piece)))?;
        channels.push(Channel { process: tree.text(plan), final_state: tree.final_state(plan), width, fraction: 0.0 });
    }
    let total: f64 = channels.iter().map(|channel| channel.width.value).sum();
    channels.iter_mut().filter(|_| total > 0.0).for_each(|channel| channel.fraction = channel.width.value / total);
    Ok(channels)
}

fn distribution(
    process: &impl Compiled,
    params: &impl Storage,
    line: &str,
    limits: impl Iterator<Item = Limit>,
    options: &Options,
) -> Result<Vec<Width>, Error> {
    let plan = process.plan();
    tree::check_selector(&Tree::all(plan)?, plan, line)?;
    let trees: Vec<_> =
        windowed(plan, options)?.into_iter().flatten().map(|tree| (tree.matching(plan, line), tree)).collect();
    let entry = |limit: Limit| {
        let marked = trees.iter().flat_map(|(places, tree)| {
            places.iter().filter_map(move |place| Some((1.0 / places.len() as f64, tree.limited(*place, limit)?)))
        });
        sum(process, params, options, marked)
    };
    limits.map(entry).collect()
}

fn sum(
    process: &impl Compiled,
    params: &impl Storage,
    options: &Options,
    trees: impl Iterator<Item = (f64, Tree)>,
) -> Result<Width, Error> {
    let width = |tree: Tree| evaluate::width(process, &tree.to_plan(process.plan()), params, options, None);
    sum_widths(process.plan(), options, trees.map(|(weight, tree)| (weight, width(tree))))
}

/// Adds up the weighted widths of some pieces of `plan`.
pub(crate) fn sum_widths(
    plan: &Plan,
    options: &Options,
    widths: impl Iterator<Item = (f64, Result<Width, Error>)>,
) -> Result<Width, Error> {
    let mut total = Width::new(0.0, 0.0);
    for (weight, width) in widths {
        check_interrupt();
        // One piece may miss the tolerance while the sum meets it.
        let width = match width {
            Err(Error::NotConverged { best, .. }) => best,
            other => other?,
        };
        total = Width::new(total.value + weight * width.value, total.error + weight * width.error);
    }
    total.checked(options.tolerance_or(plan.default_tolerance())?)
}

/// For each concrete tree, the disjoint pieces of it that pass the windows.
fn windowed(plan: &Plan, options: &Options) -> Result<Vec<Vec<Tree>>, Error> {
    let trees = Tree::all(plan)?;
    for window in &options.windows {
        tree::check_selector(&trees, plan, &window.line)?;
        if window.low.partial_cmp(&window.high).is_none_or(|order| order.is_gt()) {
            return Err(Error::invalid(format!(
                "the window on `{}` runs from {} to {}; give the lower mass first",
                window.line, window.low, window.high
            )));
        }
    }
    let cut =
        |pieces: Vec<Tree>, window: &Window| pieces.into_iter().flat_map(|piece| apply(piece, window, plan)).collect();
    Ok(trees.into_iter().map(|tree| options.windows.iter().fold(vec![tree], cut)).collect())
}

fn apply(tree: Tree, window: &Window, plan: &Plan) -> Vec<Tree> {
    let (places, inside) = (tree.matching(plan, &window.line), Limit::Window(window.low, window.high));
    if !window.any {
        return places.into_iter().try_fold(tree, |tree, place| tree.limited(place, inside)).into_iter().collect();
    }
    // Split by which line is the first inside.
    let (mut passed, mut outside) = (Vec::new(), vec![tree]);
    for place in places {
        passed.extend(outside.iter().filter_map(|tree| tree.limited(place, inside)));
        let sides = [Limit::Window(0.0, window.low), Limit::Window(window.high, f64::INFINITY)];
        outside = outside.iter().flat_map(|tree| sides.map(|side| tree.limited(place, side))).flatten().collect();
    }
    passed
}
