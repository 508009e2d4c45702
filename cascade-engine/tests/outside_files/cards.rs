//! Each real card is read, or refused with the true cause.

use cascade_engine::{Model, Params};
use cascade_runtime::{CardReport, Decay, Error, Parameters};

use crate::{load, outside, process, width};

fn apply(model: &Model, card: &str) -> Result<(Params, CardReport), Error> {
    let mut point = model.params();
    point.apply_card(outside("CASCADE_CARDS", card)).map(|report| (point, report))
}

#[test]
#[ignore = "needs the cards"]
fn cards_for_the_standard_model() {
    let model = Model::standard();
    for (card, name, value) in [
        ("2hdmc.lha", "m_w", 80.36951),
        ("isajet.slha", "m_z", 91.1699982),
        ("mg5_auto.dat", "width_t", 1.508336),
        ("mg5_lhe_banner_crlf.txt", "alpha_s", 0.118),
        ("nmssmtools_input_Dexp.dat", "g_f", 1.16639e-5),
        ("spheno_sarah.spc", "ckm_s12", 0.225649637),
    ] {
        assert_eq!(apply(&model, card).unwrap().0.get(name), Ok(value), "{card}");
    }
    assert!(apply(&model, "mg5_auto.dat").unwrap().1.unused.contains(&"YUKAWA 6".to_owned()));
}

#[test]
#[ignore = "needs the cards and ufo_mssm"]
fn cards_for_the_mssm() {
    let model = load("ufo_mssm");
    let (point, report) = apply(&model, "isajet.slha").unwrap();
    for (name, value) in [
        ("RRu3x6", -0.968958974),
        ("RRu1x1", 1.0),
        ("alp", -0.100868911),
        ("Mneu3", -692.762451),
        ("Rtu3x3", -1048.15356 * 0.851639509),
    ] {
        assert_eq!(point.get(name), Ok(value), "{name}");
    }
    assert!(report.kept.contains(&"Wsu3".to_owned()) && width("su3 -> t n1", &model, &point) > 0.0);

    for (card, cause) in [
        ("spheno_sarah.spc", "cannot hold"),
        ("mg5_negative_width.dat", "cannot hold VCKM 1 2"),
        ("mg5_scan_rpv.dat", ":67: MASS 2000013"),
        ("mg5_template_higgsino.slha", "template"),
    ] {
        let message = apply(&model, card).unwrap_err().to_string();
        assert!(message.contains(cause), "{message}");
    }

    let mut again = model.params();
    assert!(again.apply_card_text(&point.to_card().unwrap()).unwrap().is_empty() && again == point);
}

#[test]
#[ignore = "needs the cards and the models from GitHub"]
fn gallery_takes_a_negative_width_by_its_size() {
    let model = load("RPVMSSM_UFO");
    let card = std::fs::read_to_string(outside("CASCADE_CARDS", "mg5_negative_width.dat")).unwrap();
    let widths: String = card.lines().filter(|line| line.starts_with("DECAY")).flat_map(|line| [line, "\n"]).collect();
    let (mut negative, through) = (model.params(), process("n4 -> Z n3*, n3* -> n1 Z", &model));
    negative.apply_card_text(&widths).unwrap();
    let mut positive = negative.clone();
    positive.set("Wneu3", 1.915985).unwrap();
    assert_eq!(negative.get("Wneu3"), Ok(-1.915985));
    assert_eq!(through.width(&negative).unwrap(), through.width(&positive).unwrap());
}
