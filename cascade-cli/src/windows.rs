//! Cuts on the masses of off-shell lines.

use std::ops::Range;
use std::str::FromStr;

use cascade::Options;

use crate::settings::number;

#[derive(clap::Args, Debug)]
#[command(next_help_heading = "Mass windows")]
pub struct Windows {
    /// Keeps the decays in which every such line is within these masses, as "Z*=12:120". HIGH may be `inf`
    #[arg(long, value_name = "LINE=LOW:HIGH")]
    window: Vec<Window>,
    /// Keeps the decays in which at least one such line is within these masses
    #[arg(long, value_name = "LINE=LOW:HIGH")]
    window_any: Vec<Window>,
}

impl Windows {
    pub fn added_to(&self, options: Options) -> Options {
        let options = self.window.iter().fold(options, |options, own| options.window(&own.line, own.masses.clone()));
        self.window_any.iter().fold(options, |options, own| options.window_on_any(&own.line, own.masses.clone()))
    }
}

#[derive(Clone, Debug)]
struct Window {
    line: String,
    masses: Range<f64>,
}

impl FromStr for Window {
    type Err = String;

    fn from_str(text: &str) -> Result<Window, String> {
        const SHAPE: &str = "expected LINE=LOW:HIGH, such as \"Z*=12:120\" or \"Z* -> e+ e-=12:inf\"";
        let (line, masses) = text.rsplit_once('=').ok_or(SHAPE)?;
        let (low, high) = masses.split_once(':').ok_or(SHAPE)?;
        let low = if low.trim().is_empty() { 0.0 } else { number(low)? };
        let high = if matches!(high.trim(), "" | "inf") { f64::INFINITY } else { number(high)? };
        if low >= high {
            return Err("the window is empty; give the lower mass first".to_owned());
        }
        Ok(Window { line: line.trim().to_owned(), masses: low..high })
    }
}
