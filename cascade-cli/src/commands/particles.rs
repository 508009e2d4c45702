//! `cascade particles`.

use anyhow::Result;
use cascade::Parameters;
use serde_json::{Map, Value, json};

use crate::output::print;
use crate::setup::{ModelArguments, Setup};

#[derive(clap::Args)]
#[command(
    after_help = "`cascade model` prints the built-in model, with its formulas and vertices.\n\nExample:\n  cascade particles --model ufo_mssm --card param_card.dat"
)]
pub struct Arguments {
    /// Prints JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    model: ModelArguments,
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let setup = arguments.model.load()?;
    if arguments.json {
        return print(to_json(&setup)?);
    }
    print_particles(&setup)?;
    print_labels(&setup)?;
    print_parameters(&setup)
}

fn to_json(setup: &Setup) -> Result<Value> {
    let particles = setup.model.particles(&setup.params)?.into_iter().map(|own| {
        json!({
            "name": own.name, "antiparticle": own.antiparticle, "pdg": own.pdg, "spin": own.spin,
            "charge": own.charge, "colour": own.colour, "mass": own.mass, "width": own.width,
        })
    });
    let labels: Map<_, _> = setup.model.labels().into_iter().map(|label| (label.name, json!(label.members))).collect();
    let mut parameters = Vec::new();
    for input in setup.model.inputs() {
        parameters.push(json!({ "name": input.name, "value": setup.params.get(&input.name)?, "card": input.place }));
    }
    Ok(json!({
        "particles": particles.collect::<Value>(), "labels": labels, "parameters": parameters,
        "warnings": setup.warnings,
    }))
}

fn print_particles(setup: &Setup) -> Result<()> {
    print(format!(
        "{:<10} {:<12} {:>9} {:>5} {:>7} {:>7} {:>13} {:>13}",
        "particle", "antiparticle", "PDG", "spin", "charge", "colour", "mass / GeV", "width / GeV"
    ))?;
    for own in setup.model.particles(&setup.params)? {
        let [name, anti] = &own.spellings;
        let code = own.pdg.map_or(String::new(), |code| code.to_string());
        print(format!(
            "{name:<10} {anti:<12} {code:>9} {:>5} {:>7.3} {:>7} {:>13.6e} {:>13.6e}",
            own.spin, own.charge, own.colour, own.mass, own.width
        ))?;
    }
    Ok(())
}

fn print_labels(setup: &Setup) -> Result<()> {
    let labels = setup.model.labels();
    if !labels.is_empty() {
        print("\nlabel      members")?;
    }
    labels.iter().try_for_each(|label| print(format!("{:<10} {}", label.name, label.members.join(" "))))
}

fn print_parameters(setup: &Setup) -> Result<()> {
    print(format!("\n{:<16} {:>18}   place in a card", "parameter", "value"))?;
    for input in setup.model.inputs() {
        let value = match setup.params.is_auto(&input.name)? {
            true => "auto".to_owned(),
            false => format!("{:?}", setup.params.get(&input.name)?),
        };
        print(format!("{:<16} {value:>18}   {}", input.name, input.place))?;
    }
    Ok(())
}
