//! What to type in the place of a common slip. Most are habits from MadGraph.

use super::Rule;

/// The parser has read `before`, and found `found` where it expected one of `rules`.
pub(super) fn hint(before: &str, found: &str, rules: &[Rule]) -> Option<&'static str> {
    let in_steps = [Rule::arrow, Rule::star, Rule::occurrence, Rule::without, Rule::process, Rule::step]
        .iter()
        .any(|rule| rules.contains(rule));
    let statement = before.rsplit([';', '\n']).next().unwrap_or_default();
    Some(match (statement.split_whitespace().next(), found) {
        (Some("generate"), _) if in_steps => "leave out `generate`, and write `->` for each `>`",
        (Some("add"), "process") => "compute each process by itself, or sum channels with a label",
        (Some("define"), _) if in_steps => "a label is written `let l = e+ e-;`, before the first step",
        (_, "＃") => "inside a macro, a comment starts with `//`",
        (_, "->") if rules.contains(&Rule::comma) => "put a comma between steps",
        (_, "+" | "-" | "~" | "'") if in_steps => "quote a name with unusual signs, as in \"H1++\" or \"~A0\"",
        (_, "in" | "let" | "without" | "where" | "pub" | "struct") if !rules.contains(&Rule::semicolon) => {
            "the order is `pub struct X:`, `in model:`, `let`s, steps, `without`, `where`"
        }
        _ if !in_steps => return None,
        (_, "/") => "to leave out internal lines, write `without`",
        (_, "$") => "to leave out a line's diagrams write `without z`; to cut on a starred line's mass, use a window",
        (_, "(" | ")") => "steps need no brackets, only commas",
        (_, "=" | "^" | "<") => {
            "there are no coupling orders, and every tree diagram counts; switch a coupling off as in \
             `where alpha_s = 0`, or leave a line out with `without`"
        }
        (_, "[") => "widths are at tree level, so leave out the part in square brackets",
        (_, "@") => "a process needs no number, so leave out the `@` and what follows it",
        _ => return None,
    })
}
