//! Multiplies a Feynman rule of the native language out into terms of coupling × colour × Lorentz structure.

use super::{Model, ParticleId, Spin, Term, form_factor};
use crate::algebra::{Exact, Factor, Structure, Symbol, TENSOR_INDICES, colour, lorentz};
use crate::diagnostic::Result;
use crate::limits;
use crate::syntax::{Expr, ExprKind};

/// The Dirac matrices without an index.
pub(super) const MATRICES: [&str; 3] = ["PL", "PR", "gamma5"];

#[derive(Clone, Copy, PartialEq)]
enum Space {
    Dirac,
    Lorentz,
    Colour,
}

const TENSORS: [(&str, usize, Space, Symbol); 13] = [
    ("gamma", 1, Space::Dirac, Symbol::Gamma),
    ("slash", 1, Space::Dirac, Symbol::Gamma),
    ("sigma", 2, Space::Dirac, Symbol::Sigma),
    ("metric", 2, Space::Lorentz, Symbol::Metric),
    ("p", 2, Space::Lorentz, Symbol::Momentum),
    ("epsilon", 4, Space::Lorentz, Symbol::Epsilon),
    ("delta", 2, Space::Colour, Symbol::Delta),
    ("T", 3, Space::Colour, Symbol::T),
    ("T6", 3, Space::Colour, Symbol::T6),
    ("f", 3, Space::Colour, Symbol::F),
    ("d", 3, Space::Colour, Symbol::D),
    ("eps", 3, Space::Colour, Symbol::ColourEpsilon),
    ("K6", 3, Space::Colour, Symbol::K6),
];

pub(super) fn tensor_names() -> impl Iterator<Item = &'static str> {
    TENSORS.iter().map(|tensor| tensor.0).chain(["chain"])
}

fn is_tensor(expression: &Expr) -> bool {
    let mut found = false;
    expression.walk(&mut |part| match &part.kind {
        ExprKind::Name(name) => found |= MATRICES.contains(&name.as_str()),
        ExprKind::Call(name, _) => found |= tensor_names().any(|tensor| tensor == name),
        _ => {}
    });
    found
}

#[derive(Clone, Default)]
struct Product {
    coupling: Vec<(bool, Expr)>,
    /// Matrices in their order, still without rows and columns.
    dirac: Vec<Factor>,
    lorentz: Vec<Factor>,
    colour: Vec<Factor>,
}

impl Product {
    fn scalar(divides: bool, factor: Expr) -> Product {
        Product { coupling: vec![(divides, factor)], ..Product::default() }
    }

    fn times(&self, other: &Product) -> Product {
        Product {
            coupling: [&self.coupling[..], &other.coupling].concat(),
            dirac: [&self.dirac[..], &other.dirac].concat(),
            lorentz: [&self.lorentz[..], &other.lorentz].concat(),
            colour: [&self.colour[..], &other.colour].concat(),
        }
    }
}

struct Expander<'a> {
    model: &'a Model,
    legs: usize,
    /// The summed indices. Those that the user did not name are empty.
    summed: Vec<String>,
}

pub(super) fn terms(model: &Model, legs: &[ParticleId], rule: &Expr) -> Result<Vec<Term>> {
    let spins: Vec<Spin> = legs.iter().map(|leg| model.particles[*leg].spin).collect();
    let colours: Vec<i8> = legs.iter().map(|leg| model.particles[*leg].colour).collect();
    let fermions: Vec<i32> = (1..).zip(&spins).filter(|(_, spin)| spin.is_fermionic()).map(|(leg, _)| leg).collect();
    let coloured: Vec<i32> = (1..).zip(&colours).filter(|(_, colour)| **colour != 1).map(|(leg, _)| leg).collect();
    let mut expander = Expander { model, legs: legs.len(), summed: Vec::new() };
    let mut terms = Vec::new();
    for mut product in expander.expand(rule)? {
        let chained = product
            .lorentz
            .iter()
            .any(|factor| !matches!(factor.symbol, Symbol::Metric | Symbol::Momentum | Symbol::Epsilon));
        match fermions[..] {
            [row, column] if !chained => expander.close(&mut product, row, column),
            _ if product.dirac.is_empty() => {}
            [] => return Err(rule.span.error("this rule has Dirac matrices, but the vertex has no fermions")),
            _ => {
                return Err(rule
                    .span
                    .error("say which fermions these Dirac matrices join, as in `chain(1, 2, gamma(mu) * PL)`"));
            }
        }
        if product.colour.is_empty() && coloured.len() == 2 {
            product.colour.push(Factor { symbol: Symbol::Delta, indices: coloured.clone() });
        }
        let (of_legs, constant): (Vec<_>, _) =
            product.coupling.into_iter().partition(|own| form_factor::has_legs(&own.1));
        let multiplied = |factors| Expr { kind: ExprKind::Product(factors), span: rule.span };
        let term = Term {
            coupling: multiplied(constant),
            colour: Structure::product(product.colour),
            lorentz: Structure::product(product.lorentz),
            form_factor: (!of_legs.is_empty()).then(|| multiplied(of_legs)),
        };
        lorentz::check(&term.lorentz.0[0], &spins).map_err(|message| rule.span.error(message))?;
        colour::check(&term.colour.0[0], &colours).map_err(|message| rule.span.error(message))?;
        terms.push(term);
    }
    Ok(terms)
}

impl Expander<'_> {
    fn fresh(&mut self) -> i32 {
        self.summed.push(String::new());
        -(self.summed.len() as i32)
    }

    fn leg(argument: &Expr) -> Result<i32> {
        match argument.kind {
            ExprKind::Number(leg) if leg.fract() == 0.0 && (1.0..100.0).contains(&leg) => Ok(leg as i32),
            _ => Err(argument.span.error("expected the number of a leg, counted from 1")),
        }
    }

    fn index(&mut self, argument: &Expr) -> Result<i32> {
        let is_of_tensor =
            |index: f64| (1..=self.legs).any(|leg| TENSOR_INDICES.contains(&(index as i32 - leg as i32)));
        let name = match &argument.kind {
            ExprKind::Name(name) => name,
            ExprKind::Number(index) if index.fract() == 0.0 && is_of_tensor(*index) => return Ok(*index as i32),
            _ => return Self::leg(argument),
        };
        let place = self.summed.iter().position(|known| known == name).unwrap_or_else(|| {
            self.summed.push(name.clone());
            self.summed.len() - 1
        });
        Ok(-1 - place as i32)
    }

    /// Puts the loose Dirac matrices between two fermions.
    fn close(&mut self, product: &mut Product, row: i32, column: i32) {
        let mut matrices = std::mem::take(&mut product.dirac);
        if matrices.is_empty() {
            matrices.push(Factor { symbol: Symbol::Unit, indices: Vec::new() });
        }
        let (count, mut left) = (matrices.len(), row);
        for (place, mut matrix) in matrices.into_iter().enumerate() {
            let right = if place + 1 == count { column } else { self.fresh() };
            matrix.indices.extend([left, right]);
            product.lorentz.push(matrix);
            left = right;
        }
    }

    fn expand(&mut self, expression: &Expr) -> Result<Vec<Product>> {
        if !is_tensor(expression) {
            self.model.check_formula(&form_factor::without_legs(expression, self.legs)?)?;
            return Ok(vec![Product::scalar(false, expression.clone())]);
        }
        let too_long =
            || expression.span.error(format!("this multiplies out to more than {} terms or factors", limits::TERMS));
        match &expression.kind {
            ExprKind::Sum(parts) => {
                let mut sum = Vec::new();
                for (subtracted, part) in parts {
                    let sign =
                        Product::scalar(false, Expr::new(ExprKind::Number(if *subtracted { -1.0 } else { 1.0 })));
                    sum.extend(self.expand(part)?.iter().map(|product| product.times(&sign)));
                    if sum.len() > limits::TERMS {
                        return Err(too_long());
                    }
                }
                Ok(sum)
            }
            ExprKind::Product(parts) => {
                let mut products = vec![Product::default()];
                for (divides, part) in parts {
                    let mut factors = self.expand(part)?;
                    if *divides && is_tensor(part) {
                        return Err(part
                            .span
                            .error("a rule cannot divide by a tensor; for products of momenta, use `dot` or `p2`"));
                    } else if *divides {
                        factors = vec![Product::scalar(true, part.clone())];
                    }
                    if products.len() * factors.len() > limits::TERMS
                        || products.len() * parts.len() > 16 * limits::TERMS
                        || parts.len() > limits::TERMS / 16
                    {
                        return Err(too_long());
                    }
                    products = products.iter().flat_map(|left| factors.iter().map(|right| left.times(right))).collect();
                }
                Ok(products)
            }
            ExprKind::Name(name) => {
                let symbol = [Symbol::Left, Symbol::Right].into_iter().zip(MATRICES).find(|(_, own)| own == name);
                let matrix =
                    Factor { symbol: symbol.map_or(Symbol::Gamma5, |(symbol, _)| symbol), indices: Vec::new() };
                Ok(vec![Product { dirac: vec![matrix], ..Product::default() }])
            }
            ExprKind::Call(name, arguments) => self.call(name, arguments, expression),
            _ => Err(expression.span.error("a tensor has no powers here; write the product out")),
        }
    }

    fn call(&mut self, name: &str, arguments: &[Expr], whole: &Expr) -> Result<Vec<Product>> {
        if name == "chain" {
            let [row, column, matrices] = arguments else {
                return Err(whole
                    .span
                    .error("`chain` takes two legs and the Dirac matrices between them, as in `chain(1, 2, PL)`"));
            };
            let (row, column, mut products) = (Self::leg(row)?, Self::leg(column)?, self.expand(matrices)?);
            products.iter_mut().for_each(|product| self.close(product, row, column));
            return Ok(products);
        }
        let Some(&(_, count, space, symbol)) = TENSORS.iter().find(|tensor| tensor.0 == name) else {
            crate::expression::functions::check_call(name, arguments.len(), tensor_names())
                .map_err(|message| whole.span.error(message))?;
            return Err(whole.span.error(format!("`{name}` takes numbers; move the tensors out of it")));
        };
        if arguments.len() != count {
            return Err(whole
                .span
                .error(format!("`{name}` takes {count} {}", if count == 1 { "index" } else { "indices" })));
        }
        let mut product = Product::default();
        let indices = match name {
            "p" => vec![self.index(&arguments[1])?, Self::leg(&arguments[0])?],
            "slash" => {
                let mu = self.fresh();
                product.lorentz.push(Factor { symbol: Symbol::Momentum, indices: vec![mu, Self::leg(&arguments[0])?] });
                vec![mu]
            }
            _ => arguments.iter().map(|argument| self.index(argument)).collect::<Result<_>>()?,
        };
        match space {
            Space::Dirac => &mut product.dirac,
            Space::Lorentz => &mut product.lorentz,
            Space::Colour => &mut product.colour,
        }
        .push(Factor { symbol, indices });
        Ok(vec![product])
    }
}

/// The term that the Hermitian conjugate of the Lagrangian gives, for the antiparticles of the same legs. A form factor
/// stays as it is: its phase comes from rescattering, which is the same for antiparticles.
pub(super) fn conjugate(term: &Term) -> Term {
    Term {
        coupling: Expr::new(ExprKind::Call("conj".to_owned(), vec![term.coupling.clone()])).negated(),
        colour: conjugate_structure(&term.colour),
        lorentz: conjugate_structure(&term.lorentz),
        form_factor: term.form_factor.clone(),
    }
}

pub(crate) fn conjugate_structure(structure: &Structure) -> Structure {
    let mut conjugate = structure.clone();
    for monomial in &mut conjugate.0 {
        monomial.coefficient = monomial.coefficient.conjugate();
        for factor in &mut monomial.factors {
            if matches!(factor.symbol, Symbol::Momentum | Symbol::Gamma5) {
                monomial.coefficient = monomial.coefficient * -Exact::ONE;
            }
            if let (
                Symbol::Unit
                | Symbol::Gamma5
                | Symbol::Left
                | Symbol::Right
                | Symbol::Gamma
                | Symbol::Sigma
                | Symbol::T
                | Symbol::T6,
                [.., row, column],
            ) = (factor.symbol, &mut factor.indices[..])
            {
                std::mem::swap(row, column);
            }
            factor.symbol = match factor.symbol {
                Symbol::Left => Symbol::Right,
                Symbol::Right => Symbol::Left,
                other => other,
            };
        }
    }
    conjugate
}
