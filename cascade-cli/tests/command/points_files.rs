//! `scan --points`, on files as people save them.

use crate::{Scratch, column, example_model, failure, in_repository, json_lines, remarks, text};

const PROCESS: &str = "N -> e- u d~";

fn stored(name: &str) -> String {
    in_repository("tests/inputs/points").join(name).display().to_string()
}

fn scan(path: &str, options: &[&str]) -> String {
    text(&[&["scan", PROCESS, &example_model(), "--tolerance=1e-3", "--points", path], options].concat())
}

fn scan_of(content: &str, options: &[&str]) -> String {
    scan(&Scratch::new().write("points.csv", content), options)
}

fn refusal(content: &str) -> String {
    failure(&["scan", PROCESS, &example_model(), "--points", &Scratch::new().write("points.csv", content)])
}

#[test]
fn files_of_pandas_and_numpy() {
    for name in ["pandas_index.csv", "np_header.txt", "pandas_chi2.csv"] {
        let csv = scan(&stored(name), &[]);
        assert_eq!(column(&csv, "m_n"), ["10.5", "40.25", "60.0"]);
        assert_eq!(column(&csv, "mixing"), ["0.001", "0.0002", "1e-5"]);
    }
}

#[test]
fn other_columns_are_carried_and_reported() {
    let arguments = ["scan", PROCESS, &example_model(), "--points", &stored("pandas_chi2.csv")];
    assert_eq!(column(&text(&arguments), "chi2"), ["1.0", "2.0", "3.0"]);
    assert!(remarks(&arguments).contains("carried along: `chi2`"));
    assert_eq!(json_lines(&arguments)[1]["carried"]["chi2"], "2.0");
    let notes = scan_of("note,m_n\n=1+1,10\n-2.5,20\n\"a, \"\"b\"\"\nc\",30\n", &[]);
    assert_eq!(column(&notes, "note"), ["'=1+1", "-2.5", "a, \"b\" c"]);
}

#[test]
fn a_scan_reads_its_own_output() {
    let first = scan(&stored("pandas_chi2.csv"), &["--gradient=m_n"]);
    let second = scan_of(&first, &["--gradient=m_n"]);
    assert_eq!(column(&second, "input_width"), column(&first, "width"));
    assert_eq!(column(&second, "width"), column(&first, "width"));
    assert_eq!(column(&scan_of(&second, &[]), "chi2"), column(&first, "chi2"));
}

#[test]
fn a_near_miss_of_a_parameter_is_an_error() {
    for (heading, meant) in
        [("mixng", "mixing"), ("mix", "mixing"), ("widthW", "width_w"), ("width_z [MeV]", "width_z")]
    {
        let content = format!("m_n,{heading}\n10,0.1\n");
        assert!(refusal(&content).contains(&format!("did you mean `{meant}`")), "{heading}");
        assert_eq!(column(&scan_of(&content, &["--carry", heading]), heading), ["0.1"]);
    }
    assert!(refusal("m_n,m_w\n10,80\n").contains("`m_w` is a constant"));
}

#[test]
fn the_decimal_mark_is_settled_for_the_whole_file() {
    assert_eq!(column(&scan(&stored("excel_de.csv"), &[]), "m_n"), ["10.5", "40.25", "125.2"]);
    assert_eq!(column(&scan(&stored("excel_de_onecol.csv"), &[]), "m_n"), ["10.5", "40.25"]);
    assert_eq!(column(&scan_of("m_n\n40,250\n1.234,5\n", &[]), "m_n"), ["40.25", "1234.5"]);
    assert_eq!(column(&scan_of("m_n,mixing\n40.250,1\n", &[]), "m_n"), ["40.25"]);
}

#[test]
fn a_number_with_two_readings_is_not_guessed() {
    let csv = scan(&stored("excel_de_thousands.csv"), &[]);
    assert_eq!(column(&csv, "m_n"), ["10.5", ""]);
    assert!(column(&csv, "failure")[1].contains("`--decimal comma` if it is 1000"));
    assert_eq!(column(&scan(&stored("excel_de_thousands.csv"), &["--decimal=comma"]), "m_n"), ["10.5", "1000.0"]);
    for content in ["m_n;mixing\n10;1\n1.000;1\n", "m_n\n10\n1,000\n", "m_n,mixing\n10,0.1\n\"1,000\",0.1\n"] {
        assert_eq!(column(&scan_of(content, &[]), "m_n"), ["10.0", ""], "{content}");
    }
}

#[test]
fn a_bad_cell_is_reported_with_its_line() {
    assert!(column(&scan(&stored("crlf_line.csv"), &[]), "failure")[1].starts_with("line 3: m_n is `x`"));
    for end in ["\n", "\r\n", "\r", "\r\r\n"] {
        let content = ["Title", "", "m_n", "10", "", "# remark", "x"].join(end);
        assert!(column(&scan_of(&content, &[]), "failure")[1].starts_with("line 7:"), "{end:?}");
    }
}

#[test]
fn no_row_is_lost_or_read_under_other_names() {
    assert_eq!(column(&scan_of("m_n,mixing\n10,1\nm_n,mixing\n20,1\n", &[]), "m_n"), ["10.0", "20.0"]);
    assert!(refusal("m_n,mixing\n10,1\nmixing,m_n\n1,20\n").contains("line 3 is a header"));
    assert!(refusal("# m_n mixing\n10 1\n# mixing m_n\n1 20\n").contains("line 3 is a header"));
    assert!(refusal("Scan of m_n\n# chi2 m_n mixing\n1 10 0.1\n").contains("line 1 or line 2 could be the header"));
    assert!(refusal("label,m_n\n1,10\n#2,20\n").contains("line 3 is a comment or a point"));
    assert_eq!(column(&scan_of("label,m_n\na,10\n# b,20\nTotal,30\n", &[]), "m_n"), ["10.0", ""]);
    assert!(refusal("m_n,note\n10,\"open\n20,next\n").contains("line 2: a cell begins with a quote"));
    assert_eq!(column(&scan_of("m_n,mixing\n10,1\n10,5,0,1\n", &[]), "m_n"), ["10.0", ""]);
    assert_eq!(column(&scan_of("chi2 m_n note\n1 10 a\n20 3\n", &[]), "m_n"), ["10.0", ""]);
}

/// The points, saved in a random mixture of the habits of spreadsheets, scripts and editors.
fn saved(points: &[[f64; 2]], random: &mut fastrand::Rng) -> Vec<u8> {
    let separator = [",", ", ", ";", "\t", "|", " ", "   "][random.usize(..7)];
    let has_commas = random.bool();
    let is_quoted = random.bool() || has_commas && separator.contains(',');
    let style = random.usize(..3);
    let number = |value: f64| {
        let text = [format!("{value}"), format!("{value:E}"), format!("{value:.3}")][style].clone();
        if has_commas { text.replace('.', ",") } else { text }
    };
    let has_notes = random.bool();
    let row = |cells: [String; 3]| {
        let cells = cells.map(|cell| if is_quoted { format!("\"{cell}\"") } else { cell });
        cells[usize::from(!has_notes)..].join(separator)
    };
    let mut lines = vec![["", "My first scan of m_n", "# mixing is small", "sep=;"][random.usize(..4)].to_owned()];
    lines.push(["", "# "][random.usize(..2)].to_owned() + &row(["note", "m_n", "Mixing"].map(str::to_owned)));
    for [mass, mixing] in points {
        lines.push(row(["é".to_owned(), number(*mass), number(*mixing)]));
        lines.extend([None, None, Some(""), Some("# checked")][random.usize(..4)].map(str::to_owned));
    }
    let text = lines.join(["\n", "\r\n", "\r"][random.usize(..3)]);
    match random.usize(..4) {
        0 => format!("\u{feff}{text}").into_bytes(),
        1 => format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
        2 => text.chars().map(|letter| u8::try_from(letter).unwrap()).collect(),
        _ => text.into_bytes(),
    }
}

#[test]
fn every_way_of_saving_gives_the_same_points() {
    let scratch = Scratch::new();
    for seed in 0..200 {
        let mut random = fastrand::Rng::with_seed(seed);
        let points =
            [(); 3].map(|()| [f64::from(random.u32(5_000..70_000)) / 1e3, f64::from(random.u32(1..999)) / 1e3]);
        let bytes = saved(&points, &mut random);
        let csv = scan(&scratch.write("points.csv", &bytes), &[]);
        for (place, name) in ["m_n", "mixing"].into_iter().enumerate() {
            let expected = points.map(|point| format!("{:?}", point[place]));
            assert_eq!(column(&csv, name), expected, "seed {seed}: {:?}", String::from_utf8_lossy(&bytes));
        }
    }
}
