//! What `cargo expand` shows.

use cascade_dsl::model::STANDARD_MODEL;
use cascade_dsl::{Model, compile, emit};

#[test]
fn four_leptons() {
    let model = Model::parse(STANDARD_MODEL).unwrap();
    let compilation = compile("H -> Z* Z*, Z* -> e+ e-, Z* -> mu+ mu- where m_e = 0, m_mu = 0", &model).unwrap();
    let source = emit::process(&compilation, "Process");
    insta::assert_snapshot!(prettyplease::unparse(&syn::parse_file(&source).unwrap()));
}
