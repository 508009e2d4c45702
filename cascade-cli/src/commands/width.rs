//! `cascade width`.

use anyhow::Result;
use cascade::Decay;
use cascade::engine::decay_length;
use serde_json::{Map, json};

use crate::output::print;
use crate::setup::ModelArguments;

#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  cascade width \"t -> b W+*, W+* -> e+ ve\" --set m_t=172 --gradient m_t,m_w --json"
)]
pub struct Arguments {
    /// The process, as in the macro
    process: String,
    /// Also gives the derivatives with respect to these parameters
    #[arg(long, value_name = "NAME,…", value_delimiter = ',')]
    gradient: Vec<String>,
    /// Prints JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    model: ModelArguments,
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let setup = arguments.model.load()?;
    let names: Vec<&str> = arguments.gradient.iter().map(|name| name.trim()).collect();
    let result = setup.process(&arguments.process)?.gradient_with(&setup.params, &names, &setup.options)?;
    let width = result.width;
    let length = decay_length(width.value);
    let derivatives = names.iter().zip(result.derivatives());
    if arguments.json {
        let gradient: Map<_, _> = derivatives.map(|(name, value)| ((*name).to_owned(), json!(value))).collect();
        return print(json!({ "width": width.value, "error": width.error, "gradient": gradient, "c_tau": length }));
    }
    print(format!("width = {width}\nc·τ   = {length:.6e} m, if this is the only decay"))?;
    derivatives.into_iter().try_for_each(|(name, value)| print(format!("dΓ/d({name}) = {value:.7e}")))
}
