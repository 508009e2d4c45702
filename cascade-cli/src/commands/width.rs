//! `cascade width`.

use anyhow::Result;
use cascade::engine::decay_length;

use crate::computed::{Computed, spelled};
use crate::output::print;
use crate::progress::while_waiting;
use crate::setup::ModelArguments;
use crate::windows::Windows;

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
    windows: Windows,
    #[command(flatten)]
    model: ModelArguments,
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let mut setup = arguments.model.load()?;
    setup.options = arguments.windows.added_to(setup.options);
    let names = setup.input_names(&arguments.gradient)?;
    let mut result = while_waiting(|| -> Result<_> {
        let process = setup.model.process(&arguments.process)?;
        let mut result = Computed::new(&setup, &process, &setup.params, &names)?;
        result.warnings.extend(setup.without_effect(&process, &[], &names)?);
        Ok(result)
    })?;
    setup.warn(&result.warnings);
    if arguments.json {
        result.warnings = setup.warnings_with(&result.warnings).into_iter().cloned().collect();
        return print(result.to_json(&names));
    }
    let length = decay_length(result.width.value);
    print(format!("width = {}\nc·τ   = {length:.6e} m, if this is the only decay", result.width))?;
    if !result.corrections.is_empty() {
        print(format!("with {}", spelled(&result.corrections).join(", ")))?;
    }
    names.iter().zip(&result.gradient).try_for_each(|(name, value)| print(format!("dΓ/d({name}) = {value:.7e}")))
}
