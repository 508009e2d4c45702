//! MadGraph's commands that change a card: `set param_card mass 25 200`, `set width 25 auto`, `set MH 200`.

use crate::storage::Input;

/// An entry that a command sets: its block, and its indices and value as words.
pub(super) struct Setting {
    pub block: String,
    pub words: Vec<String>,
}

pub(super) fn is_setting(words: &[impl AsRef<str>]) -> bool {
    words.len() > 1 && words[0].as_ref().eq_ignore_ascii_case("set")
}

/// Whether a line of a script only starts or ends the dialogue in which cards are edited.
pub(super) fn is_dialogue(first_word: &str) -> bool {
    ["launch", "done", "0"].iter().any(|own| own.eq_ignore_ascii_case(first_word))
}

/// What a `set` line does to the parameters. Nothing, if it is meant for the run card or for another model.
pub(super) fn settings(words: &[String], inputs: &[Input]) -> Vec<Setting> {
    let words = words[1..].iter().flat_map(|word| word.split('=')).filter(|word| !word.is_empty());
    let words: Vec<&str> = words.skip_while(|word| word.eq_ignore_ascii_case("param_card")).collect();
    let Some((target, rest)) = words.split_first() else { return Vec::new() };
    let block = if target.eq_ignore_ascii_case("width") { "DECAY".to_owned() } else { target.to_ascii_uppercase() };
    let in_block: Vec<&Input> = inputs.iter().filter(|input| input.place.split(' ').next() == Some(&block)).collect();
    match (rest, named(target, inputs)) {
        ([all, value @ ..], _) if all.eq_ignore_ascii_case("all") => {
            in_block.iter().map(|input| at(&input.place, value)).collect()
        }
        (_, Some(input)) if rest.len() == 1 || in_block.is_empty() => vec![at(&input.place, rest)],
        ([index, _, ..], _) if index.parse::<i64>().is_ok() => vec![at(&block, rest)],
        _ if !in_block.is_empty() => vec![at(&block, rest)],
        _ => Vec::new(),
    }
}

/// MadGraph ignores the case of names, which is safe where only one input matches.
fn named<'a>(name: &str, inputs: &'a [Input]) -> Option<&'a Input> {
    let alike: Vec<&Input> = inputs.iter().filter(|input| input.name.eq_ignore_ascii_case(name)).collect();
    alike.iter().copied().find(|input| alike.len() == 1 || input.name == name)
}

fn at(place: &str, rest: &[&str]) -> Setting {
    let mut words = place.split(' ').chain(rest.iter().copied()).map(str::to_owned);
    Setting { block: words.next().unwrap_or_default(), words: words.collect() }
}
