//! Numbers with a decimal point or a decimal comma, and perhaps with their thousands grouped.

use cascade::engine::parse_number;

#[derive(Clone, Copy, Debug, PartialEq, clap::ValueEnum)]
pub enum Mark {
    Point,
    Comma,
}

/// The signs that only ever group thousands: spaces, and the Swiss apostrophe.
const GROUPING: [char; 6] = [' ', '\u{a0}', '\u{202f}', '\u{2009}', '\'', '’'];

impl Mark {
    fn sign(self) -> char {
        if self == Mark::Point { '.' } else { ',' }
    }

    fn other(self) -> Mark {
        if self == Mark::Point { Mark::Comma } else { Mark::Point }
    }

    /// The number, if it is one with this decimal mark.
    fn read(self, text: &str) -> Option<f64> {
        let (whole, fraction) = text.split_at(text.find(self.sign()).unwrap_or(text.len()));
        let groups: Vec<&str> = whole.split(|sign| sign == self.other().sign() || GROUPING.contains(&sign)).collect();
        if fraction.contains(self.other().sign()) || groups.len() > 1 && !are_thousands(&groups) {
            return None;
        }
        parse_number(&(groups.concat() + &fraction.replace(',', ".")))
    }
}

fn are_thousands(groups: &[&str]) -> bool {
    let are_digits = |group: &str| group.bytes().all(|sign| sign.is_ascii_digit());
    let first = groups[0].trim_start_matches(['+', '-', '\u{2212}']);
    let leads = (1..=3).contains(&first.len()) && are_digits(first) && !first.starts_with('0');
    leads && groups[1..].iter().all(|group| group.len() == 3 && are_digits(group))
}

pub fn is_number(text: &str) -> bool {
    Mark::Point.read(text).or_else(|| Mark::Comma.read(text)).is_some()
}

/// What is known of a file's decimal mark. It settles numbers such as `1.000` and `40,250`, which have two readings.
#[derive(Clone, Copy, Default)]
pub struct Convention {
    /// By the user.
    stated: Option<Mark>,
    /// Whether a file that shows no mark is taken to use points.
    expects_point: bool,
    shows_point: bool,
    shows_comma: bool,
}

impl Convention {
    pub fn new(stated: Option<Mark>, expects_point: bool) -> Convention {
        Convention { stated, expects_point, ..Convention::default() }
    }

    pub fn observe(&mut self, cell: &str) {
        match (Mark::Point.read(cell), Mark::Comma.read(cell)) {
            (Some(_), None) => self.shows_point = true,
            (None, Some(_)) => self.shows_comma = true,
            (Some(_), Some(_)) if cell.contains(',') => self.expects_point = false,
            _ => {}
        }
    }

    fn shown(self) -> Option<Mark> {
        match (self.shows_point, self.shows_comma) {
            (true, true) => None,
            (false, true) => Some(Mark::Comma),
            (shows_point, false) => (shows_point || self.expects_point).then_some(Mark::Point),
        }
    }

    /// The number, or what to do about it.
    pub fn read(self, cell: &str) -> Result<f64, String> {
        if let Some(mark) = self.stated {
            return mark
                .read(cell)
                .ok_or_else(|| format!("write one finite number, with `{}` as its decimal mark", mark.sign()));
        }
        match (Mark::Point.read(cell), Mark::Comma.read(cell)) {
            (None, None) => Err("write one finite number, without a unit".to_owned()),
            (Some(value), None) | (None, Some(value)) => Ok(value),
            (Some(point), Some(comma)) => match self.shown() {
                _ if point == comma => Ok(point),
                // A guess never multiplies by a thousand: one row typed by hand may use the other mark.
                Some(Mark::Point) if cell.contains('.') => Ok(point),
                Some(Mark::Comma) if cell.contains(',') => Ok(comma),
                _ => Err(format!("add `--decimal point` if that is {point}, or `--decimal comma` if it is {comma}")),
            },
        }
    }
}
