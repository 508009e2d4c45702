//! Grids of parameter values.

use std::str::FromStr;

use anyhow::{Context, Result};

use super::point::{Point, Points};
use crate::settings::number;

/// The values of one parameter.
#[derive(Clone, Debug)]
pub enum Grid {
    Even { from: f64, to: f64, count: u64, logarithmic: bool },
    Listed(Vec<f64>),
}

impl FromStr for Grid {
    type Err = String;

    fn from_str(text: &str) -> Result<Grid, String> {
        let (from, to, count, logarithmic) = match text.split(':').collect::<Vec<_>>()[..] {
            [list] => return list.split(',').map(number).collect::<Result<_, _>>().map(Grid::Listed),
            [from, to, count] => (number(from)?, number(to)?, count, false),
            [from, to, count, "log"] => (number(from)?, number(to)?, count, true),
            _ => return Err("expected FROM:TO:COUNT, FROM:TO:COUNT:log, or values with commas".to_owned()),
        };
        if logarithmic && from * to <= 0.0 {
            return Err("the ends of a logarithmic grid need the same sign".to_owned());
        }
        let count = count
            .trim()
            .parse()
            .ok()
            .filter(|count| *count > 0)
            .ok_or_else(|| format!("`{count}` is not a number of points"))?;
        Ok(Grid::Even { from, to, count, logarithmic })
    }
}

impl Grid {
    pub fn count(&self) -> u64 {
        match self {
            Grid::Even { count, .. } => *count,
            Grid::Listed(values) => values.len() as u64,
        }
    }

    /// Whether the values are evenly spaced in their logarithm. A list does not say.
    pub fn is_logarithmic(&self) -> Option<bool> {
        match self {
            Grid::Even { logarithmic, .. } => Some(*logarithmic),
            Grid::Listed(_) => None,
        }
    }

    pub fn values(&self) -> impl Iterator<Item = f64> {
        (0..self.count()).map(|index| self.value(index))
    }

    fn value(&self, index: u64) -> f64 {
        match *self {
            Grid::Listed(ref values) => values[index as usize],
            Grid::Even { from, .. } if index == 0 => from,
            Grid::Even { to, count, .. } if index + 1 == count => to,
            Grid::Even { from, to, count, logarithmic: true } => {
                from * (to / from).powf(index as f64 / (count - 1) as f64)
            }
            Grid::Even { from, to, count, .. } => from + (to - from) * index as f64 / (count - 1) as f64,
        }
    }
}

/// Every combination. The last parameter changes fastest.
pub fn points(axes: &[(String, Grid)]) -> Result<Points> {
    let count = axes
        .iter()
        .try_fold(1u64, |count, (_, grid)| count.checked_mul(grid.count()))
        .context("the grid has more than 2⁶⁴ points")?;
    let (names, grids): (Vec<_>, Vec<_>) = axes.iter().cloned().unzip();
    let point = move |index: u64| {
        let values = grids.iter().scan(count, |stride, grid| {
            *stride /= grid.count();
            Some(grid.value(index / *stride % grid.count()))
        });
        Ok(Point { index, values: Ok(values.collect()), carried: Vec::new() })
    };
    let each = Box::new((0..count).map(point));
    Ok(Points { names, carried: Vec::new(), count, identity: format!("{axes:?}"), warnings: Vec::new(), each })
}
