//! Tells a new warning from one that comes again at another point.

/// A warning without its numbers. Warnings of one kind need to be given only once.
///
/// Digits within a name stay, so `n1` and `n2` each get their own.
pub fn warning_kind(warning: &str) -> String {
    let is_number = |word: &&str| word.trim_start_matches(['(', '-', '+']).starts_with(|c: char| c.is_ascii_digit());
    warning.split(' ').filter(|word| !is_number(word)).collect::<Vec<_>>().join(" ")
}
