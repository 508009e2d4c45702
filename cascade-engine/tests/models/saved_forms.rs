//! Model files as people save and type them give the same width, or an error.

use std::path::Path;

use cascade_engine::Model;

use crate::folder::{BASE_WIDTH, Folder};
use crate::{assert_near, width};

const NATIVE: &str = "# Größen
param m = 100.0; // in GeV
param y = 0.1;
scalar S { mass: m }
fermion f f~ { }
vertex f~ f S = -i * y;
";

fn encodings(text: &str) -> Vec<Vec<u8>> {
    let marked = format!("\u{feff}{text}");
    vec![
        marked.replace('\n', "\r\n").into_bytes(),
        text.replace('\n', "\r").into_bytes(),
        text.replace('\n', " \t\n\n").into_bytes(),
        text.trim_end().replace(' ', "\t").into_bytes(),
        text.chars().map(|c| c as u8).collect(),
        marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
    ]
}

#[track_caller]
fn assert_base(path: &Path) {
    assert_near(width(&Model::open(path).unwrap(), "S -> f f~"), BASE_WIDTH);
}

#[test]
fn encodings_and_line_ends_change_nothing() {
    let folder = Folder::base().add("parameters.py", "# Größen").write();
    let native = folder.path().join("model.cascade");
    for bytes in encodings(NATIVE) {
        std::fs::write(&native, bytes).unwrap();
        assert_base(&native);
    }
    let parameters = folder.path().join("parameters.py");
    for bytes in encodings(&std::fs::read_to_string(&parameters).unwrap()) {
        std::fs::write(&parameters, bytes).unwrap();
        assert_base(folder.path());
    }
}

#[test]
fn a_number_is_read_rightly_or_refused() {
    let readable = [".1", "1E-1", "+1.0e-01", "0.100_0"];
    let doubtful = ["0,1", "1,0E-01", "1.0D-01", "0. 1", "10%", "1e\u{2212}1", "0.1 GeV", "'0,1'", "0.1.0"];
    for spelling in readable.into_iter().chain(doubtful) {
        let ufo = Folder::base().replace("value=0.1", &format!("value={spelling}"));
        for model in [Model::parse(&NATIVE.replace("0.1", spelling)), ufo.open()] {
            match model {
                Ok(model) => assert_near(width(&model, "S -> f f~"), BASE_WIDTH),
                Err(error) => assert!(doubtful.contains(&spelling), "{spelling}: {error}"),
            }
        }
    }
}
