//! Draws a plot of the manual: off-shell Higgs widths through the W W, Z Z and t t̄ thresholds.
//!
//! The argument is the file to write; the default is `thresholds.svg`.

use cascade::prelude::*;
use plotters::prelude::*;

type Failure = Box<dyn std::error::Error>;

fn curve(decay: impl Decay<Params = sm::Params>) -> Result<Vec<(f64, f64)>, Failure> {
    let mut points = vec![sm::Params::default(); 401];
    points.iter_mut().zip(100..).for_each(|(p, m_h)| p.m_h = m_h.into());
    let widths = decay.widths(&points, &Options::default().tolerance(1e-5));
    let curve =
        points.iter().zip(widths).map(|(p, width)| Ok((p.m_h, width?.value))).collect::<Result<Vec<_>, Failure>>()?;
    Ok(curve.into_iter().filter(|(_, width)| *width >= 1e-6).collect())
}

fn main() -> Result<(), Failure> {
    let curves = [
        ("H → W* W*", RGBColor(0, 114, 178), curve(cascade! { let f = l nu q tau+ tau- b b~; H -> W* W*, W* -> f f })?),
        ("H → Z* Z*", RGBColor(213, 94, 0), curve(cascade! { let f = l nu q tau+ tau- b b~; H -> Z* Z*, Z* -> f f })?),
        ("H → t* t*", RGBColor(0, 158, 115), curve(cascade! { H -> t* t~*, t* -> b W+, t~* -> b~ W- })?),
    ];
    let file = std::env::args().nth(1).unwrap_or_else(|| "thresholds.svg".to_owned());
    let area = SVGBackend::new(&file, (720, 400)).into_drawing_area();
    area.fill(&WHITE)?;
    let mut chart = ChartBuilder::on(&area)
        .margin(20)
        .x_label_area_size(45)
        .y_label_area_size(65)
        .build_cartesian_2d(100.0..500.0, (1e-6..1e2).log_scale())?;
    let mut mesh = chart.configure_mesh();
    mesh.x_desc("Higgs mass / GeV").y_desc("width / GeV").light_line_style(TRANSPARENT).label_style(("sans-serif", 16));
    mesh.x_label_formatter(&|mass| format!("{mass}")).y_label_formatter(&|width| format!("{width:.0e}")).draw()?;
    for (name, colour, points) in curves {
        let series = chart.draw_series(LineSeries::new(points, colour.stroke_width(2)))?;
        series.label(name).legend(move |(x, y)| PathElement::new([(x, y), (x + 20, y)], colour.stroke_width(2)));
    }
    chart
        .configure_series_labels()
        .position(SeriesLabelPosition::LowerRight)
        .label_font(("sans-serif", 16))
        .background_style(WHITE)
        .draw()?;
    area.present()?;
    println!("wrote {file}");
    Ok(())
}
