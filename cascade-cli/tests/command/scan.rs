//! `scan`.

use std::process::{Command, Stdio};

use crate::text;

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
