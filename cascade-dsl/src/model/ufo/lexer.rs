//! The tokens of Python source.

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Token<'a> {
    Name(&'a str),
    Number(f64),
    Imaginary(f64),
    Text(String),
    Symbol(&'a str),
    /// The start of a statement, with its indentation.
    Line(usize),
    End,
}

/// A line number, and what is wrong there.
pub(super) type Problem = (usize, String);

/// Each token with its line. The last is [`Token::End`].
pub(super) fn tokens(source: &str) -> Result<Vec<(Token<'_>, usize)>, Problem> {
    let (bytes, mut tokens) = (source.as_bytes(), Vec::new());
    let (mut at, mut line, mut depth, mut line_start) = (0, 1, 0usize, Some(0));
    let run =
        |from: usize, accepts: fn(u8) -> bool| from + bytes[from..].iter().take_while(|byte| accepts(**byte)).count();
    while let Some(&byte) = bytes.get(at) {
        let (start, first_line, next) = (at, line, bytes.get(at + 1).copied().unwrap_or(0));
        at += 1;
        let token = match byte {
            b' ' | b'\t' | b'\r' | 0x0c => continue,
            b'\n' | b';' => {
                line += usize::from(byte == b'\n');
                line_start = if depth == 0 { Some(at) } else { line_start };
                continue;
            }
            b'\\' if next == b'\n' => {
                (at, line) = (at + 1, line + 1);
                continue;
            }
            b'#' => {
                at = run(at, |byte| byte != b'\n');
                continue;
            }
            b'\'' | b'"' => Token::Text(text(source, start, false, &mut at, &mut line)?),
            b'r' | b'R' | b'u' | b'U' if next == b'\'' || next == b'"' => {
                Token::Text(text(source, at, byte | 0x20 == b'r', &mut at, &mut line)?)
            }
            b'a'..=b'z' | b'A'..=b'Z' | b'_' => {
                at = run(at, |byte| byte.is_ascii_alphanumeric() || byte == b'_');
                Token::Name(&source[start..at])
            }
            _ if byte.is_ascii_digit() || byte == b'.' && next.is_ascii_digit() => {
                at = run(at, |byte| byte.is_ascii_digit() || byte == b'.' || byte == b'_');
                if let [b'e' | b'E', b'+' | b'-', b'0'..=b'9', ..] | [b'e' | b'E', b'0'..=b'9', ..] = bytes[at..] {
                    at = run(at + 2, |byte| byte.is_ascii_digit());
                }
                let value = source[start..at].replace('_', "").parse::<f64>().ok().filter(|value| value.is_finite());
                let value =
                    value.ok_or_else(|| (line, format!("`{:.40}` is not a finite number", &source[start..at])))?;
                let suffix = bytes.get(at).map_or(0, u8::to_ascii_lowercase);
                at += usize::from(suffix == b'j' || suffix == b'l');
                if suffix == b'j' { Token::Imaginary(value) } else { Token::Number(value) }
            }
            _ if byte.is_ascii_punctuation() => {
                at += usize::from(matches!(
                    [byte, next],
                    [b'*', b'*'] | [b'/', b'/'] | [b'=' | b'!' | b'<' | b'>' | b'+', b'=']
                ));
                depth =
                    (depth + usize::from(b"([{".contains(&byte))).saturating_sub(usize::from(b")]}".contains(&byte)));
                Token::Symbol(&source[start..at])
            }
            _ => {
                return Err((
                    line,
                    format!("unexpected character {:?}", source[start..].chars().next().unwrap_or(' ')),
                ));
            }
        };
        tokens.extend(line_start.take().map(|from| (Token::Line(start - from), first_line)));
        tokens.push((token, first_line));
    }
    tokens.push((Token::End, line));
    Ok(tokens)
}

/// The string that starts at `start`.
fn text(source: &str, start: usize, raw: bool, end: &mut usize, line: &mut usize) -> Result<String, Problem> {
    let rest = &source[start..];
    let quote = if rest.starts_with("'''") || rest.starts_with("\"\"\"") { &rest[..3] } else { &rest[..1] };
    let (mut at, mut text, first_line) = (quote.len(), String::new(), *line);
    loop {
        // Most strings have no escapes, and are copied in one piece.
        let plain =
            rest.as_bytes()[at..].iter().take_while(|byte| !matches!(byte, b'\\' | b'\n' | b'\'' | b'"')).count();
        text += &rest[at..at + plain];
        at += plain;
        match rest.as_bytes()[at..] {
            _ if rest[at..].starts_with(quote) => break,
            [b'\\', b'\n', ..] => (at, *line) = (at + 2, *line + 1),
            [b'\\', escaped @ (b'\\' | b'\'' | b'"'), ..] => {
                text.extend(raw.then_some('\\').into_iter().chain([char::from(escaped)]));
                at += 2;
            }
            [other, ..] if other != b'\n' || quote.len() == 3 => {
                text.push(other.into());
                (at, *line) = (at + 1, *line + usize::from(other == b'\n'));
            }
            _ => return Err((first_line, "this string does not end".to_owned())),
        }
    }
    *end = start + at + quote.len();
    Ok(text)
}
