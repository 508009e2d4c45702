//! Draws a plot of the manual: the angle between the two leptons of H → W W, from events.
//!
//! The argument is the file to write; the default is `correlation.svg`.

use std::f64::consts::PI;

use cascade::Event;
use cascade::prelude::*;
use plotters::prelude::*;

type Failure = Box<dyn std::error::Error>;

const EVENTS: usize = 200_000;
const BINS: usize = 20;

/// The direction of a charged lepton in the rest frame of its W, which a boost reaches from that of H.
fn direction(event: &Event, name: &str) -> Option<[f64; 3]> {
    let lepton = event.particles.iter().find(|own| &*own.name == name)?;
    let boson = &event.particles[lepton.mother?];
    let ([energy, momentum @ ..], [own_energy, own @ ..]) = (boson.momentum, lepton.momentum);
    // The lepton is massless, so it has half the mass of the W.
    let at_rest = 0.5 * boson.mass;
    let shift = (own_energy + at_rest) / (energy + boson.mass);
    Some(std::array::from_fn(|axis| (own[axis] - shift * momentum[axis]) / at_rest))
}

/// The density in the angle between the two directions, as the corners of a histogram.
fn histogram() -> Result<Vec<(f64, f64)>, Failure> {
    let decay = cascade! { H -> W+* W-*, W+* -> e+ ve, W-* -> mu- vm~ where m_e = 0, m_mu = 0 };
    let (mut counts, bin) = ([0.0; BINS], PI / BINS as f64);
    for event in decay.events(&sm::Params::default(), 1, &Options::default())?.take(EVENTS) {
        let event = event?;
        let (a, b) = direction(&event, "e+").zip(direction(&event, "mu-")).ok_or("an event lacks a lepton")?;
        let angle = (a[0] * b[0] + a[1] * b[1] + a[2] * b[2]).clamp(-1.0, 1.0).acos();
        counts[((angle / bin) as usize).min(BINS - 1)] += event.weight;
    }
    let corners = |(place, count): (u32, f64)| {
        [place, place + 1].map(|edge| (f64::from(edge) * bin, count / (bin * EVENTS as f64)))
    };
    Ok((0..).zip(counts).flat_map(corners).collect())
}

fn main() -> Result<(), Failure> {
    let independent = (0..=100).map(|step| f64::from(step) * PI / 100.0).map(|angle| (angle, 0.5 * angle.sin()));
    let curves = [
        ("events", RGBColor(0, 114, 178), histogram()?),
        ("without correlation", RGBColor(213, 94, 0), independent.collect()),
    ];
    let file = std::env::args().nth(1).unwrap_or_else(|| "correlation.svg".to_owned());
    let area = SVGBackend::new(&file, (720, 400)).into_drawing_area();
    area.fill(&WHITE)?;
    let mut chart = ChartBuilder::on(&area)
        .margin(20)
        .x_label_area_size(45)
        .y_label_area_size(65)
        .build_cartesian_2d(0.0..PI, 0.0..0.8)?;
    let mut mesh = chart.configure_mesh();
    mesh.x_desc("angle between e⁺ and μ⁻, each in its W's rest frame").y_desc("probability per radian");
    mesh.light_line_style(TRANSPARENT).label_style(("sans-serif", 16)).draw()?;
    for (name, colour, points) in curves {
        let series = chart.draw_series(LineSeries::new(points, colour.stroke_width(2)))?;
        series.label(name).legend(move |(x, y)| PathElement::new([(x, y), (x + 20, y)], colour.stroke_width(2)));
    }
    let mut legend = chart.configure_series_labels();
    legend.position(SeriesLabelPosition::UpperRight).label_font(("sans-serif", 16)).background_style(WHITE).draw()?;
    area.present()?;
    println!("wrote {file}");
    Ok(())
}
