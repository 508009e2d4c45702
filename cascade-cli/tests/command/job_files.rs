//! The manual's job files, run as their schedulers would run them.
#![cfg(unix)]

use std::path::Path;
use std::process::{Command, Output};

use crate::{Scratch, column, in_repository};

fn job_folder() -> Scratch {
    let scratch = Scratch::new();
    std::fs::copy(in_repository("docs/example/heavy_neutrino.cascade"), scratch.path("model.cascade")).unwrap();
    scratch.write("points.csv", "m_n\n20\n30\n");
    scratch
}

fn slurm_task(scratch: &Scratch) -> Output {
    let binaries = Path::new(env!("CARGO_BIN_EXE_cascade")).parent().unwrap().display().to_string();
    let mut shell = Command::new("sh");
    shell.arg(in_repository("docs/jobs/scan.sbatch")).current_dir(scratch.path(""));
    shell.env("PATH", binaries + ":" + &std::env::var("PATH").unwrap());
    shell.env("SLURM_ARRAY_TASK_ID", "1").env("SLURM_CPUS_PER_TASK", "1").output().unwrap()
}

#[test]
fn the_slurm_job_computes_its_shard_and_hands_on_errors() {
    let scratch = job_folder();
    assert!(slurm_task(&scratch).status.success());
    assert_eq!(column(&scratch.read("part1.csv"), "m_n")[0], "30.0");
    scratch.write("model.cascade", "nonsense");
    let failed = slurm_task(&scratch);
    assert!(!failed.status.success() && !failed.stderr.is_empty());
}

#[test]
fn the_htcondor_job_computes_its_shard() {
    let file = std::fs::read_to_string(in_repository("docs/jobs/scan.sub")).unwrap();
    let value = |key: &str| {
        let mut pairs = file.lines().filter_map(|line| line.split_once('='));
        pairs.find(|(own, _)| own.trim() == key).unwrap().1.trim().trim_matches('"')
    };
    let arguments = value("arguments").replace("$(Process)", "1").replace("$(shards)", value("shards"));
    let scratch = job_folder();
    let mut job = Command::new(env!("CARGO_BIN_EXE_cascade"));
    assert!(job.args(arguments.split(' ')).current_dir(scratch.path("")).status().unwrap().success());
    assert_eq!(column(&scratch.read("part1.csv"), "m_n")[0], "30.0");
    assert!(value("error").contains("$(Process)"));
}
