//! `--plot`.

use crate::{Scratch, example_model, failure, text};

struct Picture {
    texts: Vec<String>,
    /// The corners of each curve.
    curves: Vec<Vec<(f64, f64)>>,
}

impl Picture {
    fn of(arguments: &[&str]) -> Picture {
        let scratch = Scratch::new();
        text(&[arguments, &["--plot", &scratch.path("plot.svg")]].concat());
        let svg = scratch.read("plot.svg");
        assert!(!svg.contains("NaN") && !svg.contains("inf"));
        let document = roxmltree::Document::parse(&svg).unwrap();
        let texts = document.descendants().filter(|node| node.has_tag_name("text"));
        let curves = document.descendants().filter(|node| node.has_attribute("clip-path"));
        let corner = |pair: &str| pair.split_once(' ').and_then(|(x, y)| x.parse().ok().zip(y.parse().ok()));
        Picture {
            texts: texts.map(|node| node.children().filter_map(|span| span.text()).collect()).collect(),
            curves: curves
                .map(|node| node.attribute("d").unwrap().split(['M', 'L']).filter_map(corner).collect())
                .collect(),
        }
    }

    fn count(&self, text: &str) -> usize {
        self.texts.iter().filter(|own| *own == text).count()
    }

    #[track_caller]
    fn shows(&self, texts: &[&str]) {
        assert!(texts.iter().all(|text| self.count(text) > 0), "{:?}", self.texts);
    }
}

#[test]
fn names_are_typeset_and_labels_are_round() {
    let picture = Picture::of(&["scan", "W- -> mu- vm~", "--vary=m_w=71.3:88.9:4"]);
    picture.shows(&["W− → μ− ν\u{304}μ", "mW [GeV]", "Γ [GeV]", "75", "80", "85"]);
}

#[test]
fn a_logarithmic_grid_is_evenly_spaced() {
    let picture = Picture::of(&["scan", "H -> b b~", "--vary=m_h=20:180:3:log", "--draw=ctau"]);
    picture.shows(&["20", "50", "100", "cτ [m]"]);
    let [first, middle, last] = picture.curves[0][..] else { panic!("{:?}", picture.curves) };
    assert!((first.0 + last.0 - 2.0 * middle.0).abs() < 0.3);
}

#[test]
fn conjugates_are_merged_and_the_curves_add_up_to_one() {
    let scratch = Scratch::new();
    let pair = |n: u32| format!("fermion f{n} f{n}~; vertex f{n}~ f{n} S = -i * {};", 1.0 + f64::from(n) / 100.0);
    let pairs: String = (1..=10).map(pair).collect();
    let source = format!("param m = 100; scalar S {{ mass: m }} {pairs} vertex f1~ f2 S = -i * 2 + h.c.;");
    let model = scratch.write("model.cascade", source);
    let picture = Picture::of(&["scan", "--table=S", "--two-body", "--model", &model, "--vary=m=100,200"]);
    assert_eq!(picture.texts.iter().filter(|text| text.ends_with("+ c.c.")).count(), 1, "{:?}", picture.texts);
    picture.shows(&["other"]);
    // The two largest curves are known, and calibrate the linear axis.
    let total = 8.0 + (1..=10).map(|n| (1.0 + f64::from(n) / 100.0).powi(2)).sum::<f64>();
    let heights: Vec<f64> = picture.curves.iter().map(|curve| curve[0].1).collect();
    let per_pixel = (8.0 - 1.21) / total / (heights[0] - heights[1]);
    let sum: f64 = heights.iter().map(|height| 8.0 / total + (height - heights[0]) * per_pixel).sum();
    assert!((sum - 1.0).abs() < 2e-3, "{sum}");
}

#[test]
fn two_ranges_give_a_map_and_a_short_list_gives_curves() {
    let model = example_model();
    let scan = ["scan", "N -> e- u d~", &model, "--tolerance=1e-3", "--vary=m_n=5:50:4:log"];
    let map = Picture::of(&[&scan[..], &["--vary=mixing=1e-5:1e-3:3:log", "--draw=ctau"]].concat());
    map.shows(&["mixing", "cτ [m]"]);
    // Once in the colour bar, and once on its contour.
    assert_eq!(map.count("1"), 2, "{:?}", map.texts);
    let curves = Picture::of(&[&scan[..], &["--vary=mixing=0.1,0.2"]].concat());
    curves.shows(&["mixing = 0.1", "mixing = 0.2"]);
}

#[test]
fn odd_data_and_odd_text_give_a_valid_picture() {
    Picture::of(&["scan", "H -> b b~ /* <a href='x'>&\u{1} */", "--vary=m_h=125"]).shows(&["mH [GeV]"]);
    Picture::of(&["scan", "H -> t t~", "--vary=m_h=100:200:3"]).shows(&["0"]);
    Picture::of(&["scan", "H -> t t~", "--vary=m_h=300:500:5", "--vary=m_t=160:180:3", "--draw=ctau"])
        .shows(&["cτ [m]"]);
    Picture::of(&["spectrum", "t -> b W+*, W+* -> e+ ve", "--masses=1:170:9"]).shows(&["m(W+*) [GeV]"]);
}

#[test]
fn a_plot_that_cannot_be_drawn_is_refused_before_the_work() {
    let scratch = Scratch::new();
    let refusal = |options: &[&str]| {
        failure(&[&["scan", "--vary=m_z=80:90:20", "--plot", &scratch.path("a.svg")], options].concat())
    };
    assert!(refusal(&["Z -> b b~", "--draw=ratios"]).contains("needs --table"));
    assert!(refusal(&["--table=Z", "--vary=m_w=70,75", "--draw=ratios"]).contains("--draw width"));
    assert!(refusal(&["Z -> b b~", "--vary=m_w=70:75:20", "--shard=1/2"]).contains("leave out --shard"));
}
