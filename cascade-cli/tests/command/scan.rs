//! `scan`.

use std::process::{Command, Stdio};

use crate::{Scratch, column, failure, json, json_lines, number, text};

#[test]
fn the_shards_together_are_the_whole() {
    let rows = |shard: &str| -> Vec<String> {
        text(&["scan", "H -> W W", "--vary", "m_h=150:200:7", "--vary", "m_w=70,80", "--shard", shard])
            .lines()
            .skip(1)
            .map(str::to_owned)
            .collect()
    };
    for shards in [["0/3", "1/3", "2/3"], ["1/3", "2/3", "3/3"]] {
        let mut together = shards.map(rows).concat();
        together.sort_by_key(|row| row.split(',').next().unwrap().parse::<u32>().unwrap());
        assert_eq!(together, rows("0/1"));
    }
}

#[test]
fn files_of_points_as_people_save_them() {
    let folder = tempfile::tempdir().unwrap();
    let scan = |bytes: &[u8]| {
        let path = folder.path().join("points.csv");
        std::fs::write(&path, bytes).unwrap();
        text(&["scan", "t -> b W+*, W+* -> e+ ve", "--points", path.to_str().unwrap()])
    };
    let clean = scan(b"m_t,width_w\n172.5,2\n180,0\n");
    assert!(clean.lines().nth(2).unwrap().starts_with("1,180.0,0.0,,,\"the line `W+*` reaches its pole"), "{clean}");
    let spreadsheet = "\u{feff}My scan;\r\n\r\n\"M_T\"; width_w \r\n172,5;2D0\r\n;\r\n1.8e2;0\r\n";
    assert_eq!(scan(spreadsheet.as_bytes()), clean);
    assert_eq!(scan(&spreadsheet.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>()), clean);
    assert!(scan(b"m_t\n170\nabc\n").contains("line 3: m_t is `abc`"));
    assert!(scan(b"m_t\n170\n# a note\n#DIV/0!\n").contains("1,,,,\"line 4: m_t is `#DIV/0!`"));
}

#[test]
fn a_closed_pipe_is_a_quiet_exit() {
    let mut command = Command::new(env!("CARGO_BIN_EXE_cascade"));
    let mut child = command
        .args(["scan", "H -> b b~", "--vary", "m_h=100:200:1000000000000"])
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    drop(child.stdout.take());
    let output = child.wait_with_output().unwrap();
    assert!(output.status.success() && output.stderr.is_empty());
}

#[test]
fn each_point_is_the_width_with_its_windows_and_gradient() {
    let common = ["H -> Z Z*, Z* -> e+ e-", "--window=Z*=12:30", "--gradient=m_z,g_f"];
    let alone = json(&[&["width", "--set=m_h=130"], &common[..]].concat());
    let scan = [&["scan", "--vary=m_h=130"], &common[..]].concat();
    for key in ["width", "error", "c_tau", "gradient", "warnings"] {
        assert_eq!(json_lines(&scan)[0][key], alone[key]);
    }
    let csv = text(&scan);
    assert!(csv.starts_with("index,m_h,width,error,failure,c_tau,warnings,d_width_d_m_z,d_width_d_g_f\n"), "{csv}");
    assert_eq!(column(&csv, "c_tau")[0].parse(), Ok(number(&alone["c_tau"])));
    assert_eq!(column(&csv, "d_width_d_m_z")[0].parse(), Ok(number(&alone["gradient"]["m_z"])));
    assert!(failure(&["scan", "--table=Z", "--vary=m_z=90", "--window=Z*=1:2"]).contains("cannot be used with"));
}

#[test]
fn a_table_has_the_derivatives_of_each_channel() {
    let table = &json(&["table", "Z", "--two-body", "--set=m_z=90", "--gradient=m_w"])[0];
    let scan = ["scan", "--table=Z", "--two-body", "--vary=m_z=90", "--gradient=m_w"];
    assert_eq!(json_lines(&scan)[0]["channels"], table["channels"]);
    let csv = text(&scan);
    for (name, expected) in [
        ("d_width_d_m_w", &table["gradient"]),
        ("d_partial_width_d_m_w", &table["channels"][1]["gradient"]),
        ("d_branching_ratio_d_m_w", &table["channels"][1]["ratio_gradient"]),
    ] {
        assert_eq!(column(&csv, name)[1].parse(), Ok(number(&expected["m_w"])));
    }
}

#[test]
fn each_row_has_the_warnings_of_its_point() {
    let csv = text(&["scan", "--table=N", &crate::example_model(), "--vary=m_n=40,2", "--tolerance=1e-3"]);
    for (index, warnings) in column(&csv, "index").iter().zip(column(&csv, "warnings")) {
        assert_eq!(warnings.contains("free quarks"), index == "1", "{csv}");
    }
}

#[test]
fn no_two_columns_share_a_name() {
    let scratch = Scratch::new();
    let model = scratch.write(
        "model.cascade",
        "param index = 100; param width = 0.1; param error = 1; scalar S { mass: index } fermion f f~;
         vertex f~ f S = -i * width * error;",
    );
    let scan = ["scan", "S -> f f~", "--model", &model];
    let first = text(&[&scan[..], &["--vary=index=50", "--vary=width=0.5"]].concat());
    assert!(first.starts_with("index,param_index,param_width,width,error,failure,"), "{first}");
    // Read back, `error` is a result, although the model has a parameter of that name.
    let second = text(&[&scan[..], &["--points", &scratch.write("first.csv", &first)]].concat());
    assert_eq!(column(&second, "param_index"), ["50.0"]);
    assert_eq!(column(&second, "width"), column(&first, "width"));
    assert_eq!(column(&second, "input_width"), column(&first, "width"));
}
