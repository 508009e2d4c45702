//! `cascade particles`.

use anyhow::Result;
use cascade_runtime::storage::{Storage, is_unset};
use serde_json::json;

use crate::output::print;
use crate::setup::ModelArguments;

#[derive(clap::Args)]
#[command(after_help = "Example:\n  cascade particles --model ufo_mssm --card param_card.dat")]
pub struct Arguments {
    /// Prints JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    model: ModelArguments,
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let setup = arguments.model.load()?;
    let (model, poles) = (&setup.model, setup.model.poles(&setup.point));
    let particles = model.particles.iter().enumerate().filter(|(id, particle)| particle.anti >= *id);
    let spin = |id: usize| {
        model.particles[id].other_spin.as_deref().unwrap_or(["0", "1/2", "1"][model.particles[id].spin as usize])
    };
    let members = |group: &[usize]| group.iter().map(|id| model.spelling(*id)).collect::<Vec<_>>();
    let inputs = model.inputs.iter().enumerate().map(|(index, input)| (input, setup.point.read(index)));
    if arguments.json {
        let particles = particles.map(|(id, own)| {
            json!({
                "name": own.name, "antiparticle": model.particles[own.anti].name, "pdg": own.pdg, "spin": spin(id),
                "charge": own.charges[0], "colour": own.colour, "mass": poles[id].0, "width": poles[id].1,
            })
        });
        let labels: serde_json::Map<_, _> =
            model.labels.iter().map(|(name, group)| (name.clone(), json!(members(group)))).collect();
        let parameters =
            inputs.map(|(input, value)| json!({ "name": input.name, "value": value, "card": input.place }));
        return print(
            json!({ "particles": particles.collect::<Vec<_>>(), "labels": labels, "parameters": parameters.collect::<Vec<_>>() }),
        );
    }
    print(format!(
        "{:<10} {:<12} {:>9} {:>5} {:>7} {:>7} {:>13} {:>13}",
        "particle", "antiparticle", "PDG", "spin", "charge", "colour", "mass / GeV", "width / GeV"
    ))?;
    for (id, own) in particles {
        let (names, code, (mass, width)) =
            (members(&[id, own.anti]), own.pdg.map_or(String::new(), |code| code.to_string()), poles[id]);
        print(format!(
            "{:<10} {:<12} {code:>9} {:>5} {:>7.3} {:>7} {mass:>13.6e} {width:>13.6e}",
            names[0],
            names[1],
            spin(id),
            own.charges[0],
            own.colour
        ))?;
    }
    if !model.labels.is_empty() {
        print("\nlabel      members")?;
    }
    model.labels.iter().try_for_each(|(name, group)| print(format!("{name:<10} {}", members(group).join(" "))))?;
    print(format!("\n{:<16} {:>18}   place in a card", "parameter", "value"))?;
    for (input, value) in inputs {
        print(format!(
            "{:<16} {:>18}   {}",
            input.name,
            if is_unset(value) { "auto".to_owned() } else { format!("{value:?}") },
            input.place
        ))?;
    }
    Ok(())
}
