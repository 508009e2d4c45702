//! Checks the channels of any table against processes. Each width must be the total of its particle's table.

use std::collections::HashMap;

use cascade_engine::{DecayTable, Model, Params, Particle, TableChannel};
use cascade_runtime::{Decay, Error, Options, Width};

/// In summed widths above its threshold, from where a pair is promised to be on shell.
const FAR_ABOVE: f64 = 30.0;

/// The tolerances for up to three bodies, and for four.
const FINE: f64 = 1e-6;
const COARSE: f64 = 3e-3;

/// Whether a channel keeps a promise, and how it fails; none without an oracle.
pub type Verdict = Option<Result<(), String>>;

/// How many channels were checked, and how those that fail do.
#[derive(Default)]
pub struct Tally {
    pub checked: usize,
    /// Those whose process has no finite width.
    pub without_oracle: usize,
    pub broken: Vec<String>,
}

impl Tally {
    pub fn record(&mut self, verdict: Verdict) {
        match verdict {
            Some(verdict) => {
                self.checked += 1;
                self.broken.extend(verdict.err());
            }
            None => self.without_oracle += 1,
        }
    }
}

pub struct Oracle<'a> {
    model: &'a Model,
    params: &'a Params,
    /// By the names of particles and of antiparticles, each with its spelling.
    particles: HashMap<String, (Particle, String)>,
}

impl<'a> Oracle<'a> {
    pub fn new(model: &'a Model, params: &'a Params) -> Self {
        let mut particles = HashMap::new();
        for particle in model.particles(params).unwrap() {
            for (name, spelling) in [&particle.name, &particle.antiparticle].into_iter().zip(&particle.spellings) {
                particles.insert(name.clone(), (particle.clone(), spelling.clone()));
            }
        }
        Oracle { model, params, particles }
    }

    /// The width from all diagrams, unless that is infinite or not supported.
    pub fn width(&self, parent: &str, daughters: &[impl AsRef<str>]) -> Option<Width> {
        let spellings: Vec<&str> = daughters.iter().map(|name| self.particles[name.as_ref()].1.as_str()).collect();
        let process = self.model.process(&format!("{} -> {}", self.particles[parent].1, spellings.join(" "))).ok()?;
        let tolerance = if daughters.len() > 3 { COARSE } else { FINE };
        match process.width_with(self.params, &Options::default().tolerance(tolerance)) {
            Ok(width) | Err(Error::NotConverged { best: width, .. }) => Some(width),
            Err(_) => None,
        }
    }

    /// The first promise.
    pub fn check_far_pairs(&self, table: &DecayTable, tally: &mut Tally) {
        for channel in self.far_pairs(table) {
            tally.record(self.width(&table.particle, &channel.daughters).map(|on_shell| {
                let agrees = (channel.width.value - on_shell.value).abs() <= 1e-9 * on_shell.value + on_shell.error;
                let complaint = || format!("{} -> {channel}: {}, not {on_shell}", table.particle, channel.width);
                (agrees && !channel.off_shell).then_some(()).ok_or_else(complaint)
            }));
        }
    }

    /// The second promise.
    pub fn check_caps(&self, table: &DecayTable, tally: &mut Tally) {
        for channel in table.channels.iter().filter(|channel| channel.daughters.len() > 2) {
            tally.record(self.cap_verdict(table, channel, 0.0));
        }
    }

    /// The same for one channel, within the errors and a relative `margin`.
    pub fn cap_verdict(&self, table: &DecayTable, channel: &TableChannel, margin: f64) -> Verdict {
        let whole = self.width(&table.particle, &channel.daughters)?;
        let counted: f64 = self.far_pairs(table).map(|pair| self.flow(pair, &channel.daughters)).sum();
        let slack = 2.0 * (whole.error + channel.width.error) + FINE * whole.value + margin * channel.width.value;
        let complaint =
            || format!("{} -> {channel}: {}, above {whole} less {counted:e}", table.particle, channel.width);
        Some((channel.width.value <= (whole.value - counted).max(0.0) + slack).then_some(()).ok_or_else(complaint))
    }

    fn far_pairs<'t>(&self, table: &'t DecayTable) -> impl Iterator<Item = &'t TableChannel> {
        let mass = self.particles[&table.particle].0.mass;
        table.channels.iter().filter(move |channel| {
            let daughters = channel.daughters.iter().map(|name| &self.particles[name].0);
            channel.daughters.len() == 2 && mass > daughters.map(|own| own.mass + FAR_ABOVE * own.width).sum()
        })
    }

    /// What a pair counts of a final state, when one daughter is in that and the other decays to the rest.
    fn flow(&self, pair: &TableChannel, state: &[String]) -> f64 {
        let through = |side: usize| {
            let line = &self.particles[&pair.daughters[1 - side]].0;
            let mut rest = state.to_vec();
            rest.remove(state.iter().position(|name| *name == pair.daughters[side])?);
            let is_open = line.mass > rest.iter().map(|name| self.particles[name].0.mass).sum();
            let partial = (is_open && line.width > 0.0).then(|| self.width(&pair.daughters[1 - side], &rest))??;
            Some(pair.width.value * partial.value / line.width)
        };
        let both = through(0).unwrap_or(0.0) + through(1).unwrap_or(0.0);
        if pair.daughters[0] == pair.daughters[1] { both / 2.0 } else { both }
    }
}
