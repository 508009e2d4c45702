//! Cards as people save them.

mod support;

use cascade::Error;
use cascade::prelude::*;
use support::sm_with;

const CARD: &str = "# Größen\nBlock MASS Q= 1.0E+03 # masses\n  25 1.3D+02\n  6 1.70000000+002\n\nblock sminputs\n\t4 91\nBLOCK YUKAWA\n 6 170\nDECAY 24 -2.5\n 1.0 2 11 12\n";

#[test]
fn encodings_and_line_ends_change_nothing() {
    let expected = sm_with(&[("m_h", 130.0), ("m_t", 170.0), ("m_z", 91.0), ("width_w", -2.5)]);
    let path = std::path::Path::new(env!("CARGO_TARGET_TMPDIR")).join("card.dat");
    for bytes in [
        CARD.into(),
        format!("\u{feff}My point\r\n{}", CARD.replace('\n', "\r\n")).into_bytes(),
        CARD.replace('\n', "\r").to_lowercase().into_bytes(),
        format!("\u{feff}{CARD}").encode_utf16().flat_map(u16::to_be_bytes).collect(),
        CARD.chars().map(|c| c as u8).collect(),
        format!("<header>\n 1d5 = nevents\n<slha>\n{CARD}</slha>\n<init>\n1 2\n").into_bytes(),
    ] {
        std::fs::write(&path, bytes).unwrap();
        let mut p = sm::Params::default();
        let report = p.apply_card(&path).unwrap();
        assert_eq!((p, &report.unused[..], report.kept.len()), (expected, &["YUKAWA 6".to_owned()][..], 20));
    }
    assert!(sm::Params::from_card(&path).unwrap_err().to_string().contains("lacks g_f, alpha_s, m_w"));
}

#[test]
fn a_line_that_cannot_be_read_is_an_error_and_changes_nothing() {
    for bad in ["25 12S.0", "25 125,5", "25", "2S 125", "25=125", "25 {{MH}}", "25 nan", "6 171", "BLOK MASS"] {
        let mut p = sm::Params::default();
        let error = p.apply_card_text(&format!("BLOCK MASS\n 6 170\n {bad}\n")).unwrap_err();
        assert!(matches!(error, Error::Card { line: Some(3), .. }) && p == sm::Params::default(), "{bad}: {error}");
    }
}

#[test]
fn an_automatic_width_stays_unset() {
    let mut p = sm::Params::default();
    assert_eq!(p.apply_card_text("DECAY 24 Auto").unwrap().unset, ["width_w"]);
    assert!(cascade! { t -> b W+ }.width(&p).is_ok());
    let mut again: sm::Params = serde_json::from_str(&serde_json::to_string(&p).unwrap()).unwrap();
    again.apply_card_text(&again.to_card().unwrap()).unwrap();
    assert!(
        matches!(cascade! { t -> b W+*, W+* -> e+ ve }.width(&again), Err(Error::Unset { parameter, .. }) if parameter == "width_w")
    );
}

#[test]
fn writing_and_reading_back_loses_nothing() {
    let path = std::path::Path::new(env!("CARGO_TARGET_TMPDIR")).join("written.dat");
    for p in [sm_with(&[("m_h", 0.1 + 0.2), ("width_mu", 1e-300)]), sm_with(&[("ckm_s12", 0.0)])] {
        p.write_card(&path).unwrap();
        assert_eq!(sm::Params::from_card(&path), Ok(p));
    }
    let mut p = sm::Params::default();
    p.apply_card_text("BLOCK VCKMIN\n1 0.22501\n2 0.826\n3 0.1591\n4 0.3523").unwrap();
    assert!((p.ckm_s13 - 0.003732).abs() < 2e-6 && (p.ckm_delta - 1.147).abs() < 1e-3);
}

model! {
    mod stops {
        param m1 = 400 from MASS 1000006;
        param m2 = 600 from MASS 2000006;
        param r33 = 1 from USQMIX 3 3;
        param r36 = 0 from USQMIX 3 6;
        param other = 1;
    }
}

#[test]
fn masses_and_mixing_go_together() {
    let apply = |mixing: &str| {
        let mut p = stops::Params::default();
        p.apply_card_text(&format!("BLOCK MASS\n1000006 300\n2000006 700\n{mixing}"))
            .map(|_| (p.r33, p.r36))
            .map_err(|error| error.to_string())
    };
    assert_eq!(apply("BLOCK STOPMIX\n1 1 0.6\n1 2 0.8"), Ok((0.6, 0.8)));
    assert_eq!(apply("BLOCK USQMIX\n3 6 1"), Ok((0.0, 1.0)));
    assert!(apply("").unwrap_err().contains("add the block USQMIX"));
    assert!(apply("BLOCK USQMIX\n3 3 0.6\n3 2 0.8").unwrap_err().contains("cannot hold USQMIX 3 2"));
    assert!(apply("BLOCK USQMIX\n3 3 1\nBLOCK IMUSQMIX\n3 3 0.1").unwrap_err().contains("imaginary"));
}

model! {
    mod squarks {
        param left = 400 from MASS 1000001;
        param right = 600 from MASS 2000001;
        param width_left = 1 from DECAY 1000001;
        param r11 = 1 from DSQMIX 1 1;
        param r22 = 1 from DSQMIX 2 2;
        param r33 = 1 from DSQMIX 3 3;
        param r36 = 0 from DSQMIX 3 6;
        param r44 = 1 from DSQMIX 4 4;
        param r55 = 1 from DSQMIX 5 5;
        param r63 = 0 from DSQMIX 6 3;
        param r66 = 1 from DSQMIX 6 6;
        param bottom = 500 from MASS 1000005;
        param yukawa = 0.1 from YD 3 3;
    }
}

#[test]
fn sfermions_in_the_order_of_their_masses_are_relabelled() {
    let mut p = squarks::Params::default();
    let report = p.apply_card_text(include_str!("inputs/cards/mass_ordered.slha")).unwrap();
    assert!((p.left, p.right, p.r11) == (550.0, 500.0, 1.0) && report.warnings[0].contains("1000001 as 2000001"));

    let mixed = "BLOCK MASS\n1000001 300\n2000005 700\nDECAY 2000005 7\n\
                 BLOCK DSQMIX\n1 3 0.6\n1 6 0.8\n2 4 1\n3 3 -0.8\n3 6 0.6\n4 5 1\n5 2 1\n6 1 -1\n";
    p.apply_card_text(mixed).unwrap();
    assert_eq!([p.bottom, p.r36, p.r63, p.left, p.r11, p.width_left], [300.0, 0.8, -0.8, 700.0, -1.0, 7.0]);
    let error = p.apply_card_text(&format!("{mixed}6 2 1e-3\n")).unwrap_err();
    assert!(error.to_string().contains("cannot hold DSQMIX 6 2"), "{error}");
}

#[test]
fn of_several_scales_the_lowest_is_read() {
    let lowest_first = "block yd q=1d3\n3 3 0.14\nBLOCK YD Q = 2e16 # unification\n3 3 0.05";
    for card in [include_str!("inputs/cards/two_scales.slha"), lowest_first] {
        let mut p = squarks::Params::default();
        assert!(p.apply_card_text(card).unwrap().warnings[0].contains("YD at Q = 1e3") && p.yukawa == 0.14);
    }
    let twice = "BLOCK YD Q= 1e3\n3 3 0.14\nBLOCK YD Q= 1e3\n3 3 0.05";
    assert!(squarks::Params::default().apply_card_text(twice).unwrap_err().to_string().contains("another value"));
}

#[test]
fn the_set_lines_of_madgraph_are_read() {
    let mut p = sm::Params::default();
    assert_eq!(p.apply_card_text(include_str!("inputs/cards/customize.dat")).unwrap().unset, ["width_h"]);
    let report = p.apply_card_text("launch\nset M_T = 170\nset width 6 2\nset nevents 10\ncompute_widths 6\n").unwrap();
    assert_eq!([p.m_h, p.m_t, p.width_t], [200.0, 170.0, 2.0]);
    assert_eq!(report.unused, ["set nevents 10", "compute_widths"]);
    assert_eq!(p.apply_card_text("set decay all auto").unwrap().unset.len(), 6);
    let report = p.apply_card_text("BLOCK MASS\n25 125\nset mass 25 130").unwrap();
    assert!(p.m_h == 130.0 && report.warnings[0].contains("in place of line 2"));
    for bad in ["set mass 25", "set mass 25 1 000", "set m_h 125 GeV", "set mass 25 scan:[1,2]", "set mass m_h 1"] {
        assert!(matches!(p.apply_card_text(bad), Err(Error::Card { line: Some(1), .. })), "{bad}");
    }
}
