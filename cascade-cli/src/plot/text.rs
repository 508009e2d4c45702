//! A line of text with italics, subscripts and superscripts.

use std::ops::Add;

/// The size of a script and the shifts of its baseline, in units of the font's size. They are close to TeX's.
const SCRIPT: f64 = 0.7;
const LOWERED: f64 = 0.22;
const RAISED: f64 = -0.4;
/// A generous mean width of a letter, in the same unit. The reader's font is not known.
const LETTER: f64 = 0.62;

#[derive(Clone, Default)]
pub struct Text(Vec<Run>);

#[derive(Clone)]
struct Run {
    text: String,
    italic: bool,
    shift: f64,
}

impl Text {
    pub fn plain(text: &str) -> Text {
        Text(vec![Run { text: text.to_owned(), italic: false, shift: 0.0 }])
    }

    pub fn italic(text: &str) -> Text {
        Text(vec![Run { text: text.to_owned(), italic: true, shift: 0.0 }])
    }

    pub fn lowered(self) -> Text {
        self.shifted(LOWERED)
    }

    pub fn raised(self) -> Text {
        self.shifted(RAISED)
    }

    fn shifted(self, shift: f64) -> Text {
        Text(self.0.into_iter().map(|run| Run { shift, ..run }).collect())
    }

    pub fn join(parts: impl IntoIterator<Item = Text>, separator: &str) -> Text {
        parts.into_iter().reduce(|joined, part| joined + separator + part).unwrap_or_default()
    }

    /// A number without its rounding noise, and with a power of ten in place of many zeros.
    pub fn number(value: f64) -> Text {
        let rounded: f64 = format!("{value:.11e}").parse().unwrap_or(value);
        if rounded == 0.0 || (1e-3..1e5).contains(&rounded.abs()) {
            return Text::plain(&(rounded + 0.0).to_string().replace('-', "−"));
        }
        Text::scientific(rounded)
    }

    pub fn scientific(value: f64) -> Text {
        let digits = format!("{value:.11e}").replace('-', "−");
        let (mantissa, exponent) = digits.split_once('e').unwrap_or((&digits, "0"));
        let power = Text::plain("10") + Text::plain(exponent).raised();
        match (mantissa.trim_end_matches('0').trim_end_matches('.'), exponent) {
            (mantissa, "0") => Text::plain(mantissa),
            ("1", "1") => Text::plain("10"),
            ("1", _) => power,
            (mantissa, _) => Text::plain(mantissa) + "×" + power,
        }
    }

    pub fn has_spans(&self) -> bool {
        self.0.len() > 1
    }

    /// An estimate, for a font of this size.
    pub fn width(&self, size: f64) -> f64 {
        let letters = |run: &Run| run.text.chars().map(letter_width).sum::<f64>();
        self.0.iter().map(|run| letters(run) * size * if run.shift == 0.0 { 1.0 } else { SCRIPT }).sum()
    }

    /// The content of a `text` element. Shifts are by `dy`, since Firefox ignores `baseline-shift`.
    pub fn to_svg(&self, size: f64) -> String {
        let mut baseline = 0.0;
        let span = |run: &Run| {
            let step = run.shift - std::mem::replace(&mut baseline, run.shift);
            let dy = if step == 0.0 { String::new() } else { format!(" dy=\"{:.1}\"", step * size) };
            let small = if run.shift == 0.0 { String::new() } else { format!(" font-size=\"{:.1}\"", SCRIPT * size) };
            let style = if run.italic { " font-style=\"italic\"" } else { "" };
            format!("<tspan{dy}{small}{style}>{}</tspan>", escaped(&run.text))
        };
        self.0.iter().filter(|run| !run.text.is_empty()).map(span).collect()
    }
}

fn letter_width(letter: char) -> f64 {
    match letter {
        // Accents take no room.
        '\u{300}'..='\u{36f}' => 0.0,
        ' ' | '.' | ',' | '(' | ')' | '[' | ']' | 'i' | 'l' => LETTER / 2.0,
        'm' | 'M' | 'W' | '+' | '−' | '=' | '×' | '→' => 1.4 * LETTER,
        _ => LETTER,
    }
}

/// Users' text stays text. XML has no way to write most control characters.
fn escaped(text: &str) -> String {
    let printable = text.replace(|letter: char| letter.is_control() || matches!(letter, '\u{fffe}' | '\u{ffff}'), " ");
    printable.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;")
}

impl Add for Text {
    type Output = Text;

    fn add(mut self, other: Text) -> Text {
        self.0.extend(other.0);
        self
    }
}

impl Add<&str> for Text {
    type Output = Text;

    fn add(self, plain: &str) -> Text {
        self + Text::plain(plain)
    }
}
