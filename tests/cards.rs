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
