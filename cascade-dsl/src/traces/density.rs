//! A line's density in its spin states: a Hermitian matrix between the kinds of multiplet, kept as real numbers.

use std::collections::{BTreeMap, BTreeSet};

use cascade_runtime::plan::MAX_COMPONENTS;

use crate::algebra::{Kind, Spin};
use crate::expression::{Complex, Graph, Value};
use crate::propagators::Numerator;

/// One real entry. Each Lorentz index of the line brings a factor 1/q².
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Form {
    Square(Kind),
    /// The interference of a kind with a later one.
    Real(Kind, Kind),
    Imaginary(Kind, Kind),
}

impl Form {
    /// The only one of a scalar, or of a fermion in one chirality; the width of an on-shell parent.
    pub const SINGLE: Form = Form::Square(Kind::Single);

    /// Those that an off-shell line can have.
    pub fn all(spin: Spin) -> Vec<Form> {
        let kinds = spin.kinds();
        let later = |a: Kind| kinds.iter().filter(move |b| a < **b && a.size() == b.size());
        let crossed = kinds.iter().flat_map(|a| later(*a).flat_map(|b| [Form::Real(*a, *b), Form::Imaginary(*a, *b)]));
        kinds.iter().copied().map(Form::Square).chain(crossed).collect()
    }

    pub fn is_signed(self) -> bool {
        !matches!(self, Form::Square(_))
    }

    pub fn kinds(self) -> [Kind; 2] {
        match self {
            Form::Square(kind) => [kind; 2],
            Form::Real(a, b) | Form::Imaginary(a, b) => [a, b],
        }
    }

    /// What generated code calls it.
    pub fn name(self) -> String {
        let words = |kind: Kind| format!("{kind:?}").replace("Even", "_even").replace("Odd", "_odd").to_lowercase();
        let name = match self {
            Form::SINGLE => "density".to_owned(),
            Form::Square(kind) => words(kind),
            Form::Real(Kind::Even, _) => "cross_real".to_owned(),
            Form::Imaginary(Kind::Even, _) => "cross_imaginary".to_owned(),
            Form::Real(a, b) => format!("{}_{}_real", words(a), words(b)),
            Form::Imaginary(a, b) => format!("{}_{}_imaginary", words(a), words(b)),
        };
        name.trim_start_matches('_').to_owned()
    }
}

/// Where a line keeps an entry: it is `sign` times the component with this number.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Stored {
    pub form: Form,
    pub component: usize,
    pub sign: f64,
}

impl Stored {
    /// Whether one number stands for several entries. They then make a matrix of rank one.
    pub fn are_shared(all: &[Stored]) -> bool {
        all.len() > 1 && all.iter().all(|own| own.component == 0)
    }
}

/// Sorts entries into groups that the runtime can take as one line each: an interference goes with both its squares.
/// The first group has the line's own spin.
pub(crate) fn groups(forms: &BTreeSet<Form>) -> Vec<Vec<Form>> {
    let pairs: BTreeSet<[Kind; 2]> = forms.iter().filter(|form| form.is_signed()).map(|form| form.kinds()).collect();
    let with_squares = |pair: &[Kind; 2]| {
        let signed = forms.iter().copied().filter(|form| form.kinds() == *pair);
        pair.map(Form::Square).into_iter().chain(signed).collect::<Vec<_>>()
    };
    let is_alone = |form: &Form| pairs.iter().all(|pair| !pair.contains(&form.kinds()[0]));
    let alone: Vec<Form> = forms.iter().copied().filter(is_alone).collect();
    let mut groups: Vec<_> =
        pairs.iter().map(with_squares).chain(alone.chunks(MAX_COMPONENTS).map(Vec::from)).collect();
    groups.sort();
    groups
}

/// The whole matrix. `component` gives one of the line's numbers.
pub(crate) fn matrix(spin: Spin, stored: &[Stored], mut component: impl FnMut(usize) -> Value) -> Vec<Vec<Complex>> {
    let mut value = |form: Form| {
        stored.iter().find(|own| own.form == form).map_or(Value::ZERO, |own| component(own.component).scaled(own.sign))
    };
    let mut entry = |a: Kind, b: Kind| match a.cmp(&b) {
        std::cmp::Ordering::Equal => value(Form::Square(a)).into(),
        std::cmp::Ordering::Less => Complex { re: value(Form::Real(a, b)), im: value(Form::Imaginary(a, b)) },
        std::cmp::Ordering::Greater => Complex { re: value(Form::Real(b, a)), im: value(Form::Imaginary(b, a)) }.conj(),
    };
    spin.kinds().iter().map(|a| spin.kinds().iter().map(|b| entry(*a, *b)).collect()).collect()
}

/// N ρ N†: what the vertex that makes a line sees of its `density`.
pub(super) fn propagated(
    spin: Spin,
    numerator: &Numerator,
    density: &[Vec<Complex>],
    graph: &mut Graph,
) -> BTreeMap<Form, Value> {
    let half = numerator.times(density, graph);
    let adjoint: Vec<Vec<Complex>> = (0..half.len()).map(|k| half.iter().map(|row| row[k].conj()).collect()).collect();
    let whole = numerator.times(&adjoint, graph);
    let value = |form: Form| {
        let [row, column] = form.kinds().map(|kind| spin.kinds().iter().position(|own| *own == kind).unwrap_or(0));
        (form, if let Form::Imaginary(..) = form { whole[row][column].im } else { whole[row][column].re })
    };
    Form::all(spin).into_iter().map(value).collect()
}
