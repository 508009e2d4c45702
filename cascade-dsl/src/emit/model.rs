//! The `Params` struct of a model.

use std::collections::HashSet;

use super::float;
use crate::model::Input;

pub(super) fn is_keyword(name: &str) -> bool {
    const KEYWORDS: &str = "_ Self abstract as async await become box break const continue crate do dyn else enum extern \
        false final fn for gen if impl in let loop macro match mod move mut override priv pub ref return self static \
        struct super trait true try type typeof unsafe unsized use virtual where while yield";
    KEYWORDS.split(' ').any(|keyword| keyword == name)
}

/// The field for each input: its name, with `_` appended while that is a keyword or taken.
fn fields(inputs: &[Input]) -> Vec<String> {
    let mut taken: HashSet<String> = inputs.iter().map(|input| input.name.clone()).collect();
    let field = |input: &Input| {
        let mut name: String =
            input.name.chars().map(|c| if pest::unicode::XID_CONTINUE(c) { c } else { '_' }).collect();
        if !name.starts_with(|c| c == '_' || pest::unicode::XID_START(c)) {
            name.insert(0, '_');
        }
        while is_keyword(&name) || name != input.name && !taken.insert(name.clone()) {
            name.push('_');
        }
        name
    };
    inputs.iter().map(field).collect()
}

/// Rust items that define `Params` for a model with these inputs.
pub fn params(inputs: &[Input]) -> String {
    let (mut declarations, mut defaults, mut descriptions) = (String::new(), String::new(), String::new());
    let (mut reads, mut writes) = (String::new(), String::new());
    for (index, (input, field)) in inputs.iter().zip(fields(inputs)).enumerate() {
        // Rustdoc must neither link nor run what a model's author wrote.
        let text: String = input
            .doc
            .chars()
            .flat_map(|c| ["`[]<>\\~".contains(c).then_some('\\'), Some(if c.is_control() { ' ' } else { c })])
            .flatten()
            .collect();
        let doc = format!(" {} The default is {:?}.", text.trim(), input.default).replace("  ", " ");
        declarations += &format!("#[doc = {doc:?}] pub {field}: f64,");
        defaults += &format!("{field}: {},", float(input.default));
        descriptions +=
            &format!("Input {{ name: Cow::Borrowed({:?}), place: Cow::Borrowed({:?}) }},", input.name, input.place);
        reads += &format!("{index} => &self.{field},");
        writes += &format!("{index} => self.{field} = value,");
    }
    let count = inputs.len();
    format!(
        "/// The model's input parameters. Start from `Params::default()`.
        #[derive(Clone, Copy, Debug, PartialEq)]
        #[allow(non_snake_case)]
        #[non_exhaustive]
        pub struct Params {{ {declarations} }}
        #[allow(clippy::approx_constant)]
        const _: () = {{
            use ::cascade::__private::generated::*;
            static INPUTS: [Input; {count}] = [{descriptions}];
            impl Default for Params {{ fn default() -> Self {{ Params {{ {defaults} }} }} }}
            impl Storage for Params {{
                fn inputs(&self) -> &[Input] {{ &INPUTS }}
                #[inline] fn read(&self, index: usize) -> f64 {{ *match index {{ {reads} _ => &f64::NAN }} }}
                fn write(&mut self, index: usize, value: f64) {{ match index {{ {writes} _ => {{ let _ = value; }} }} }}
            }}
            impl serde::Serialize for Params {{
                fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {{ serialize(self, serializer) }}
            }}
            impl<'de> serde::Deserialize<'de> for Params {{
                fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {{ deserialize(deserializer) }}
            }}
        }};"
    )
}
