//! What makes two scans the same, so that one may finish the other's rows.

use std::hash::Hasher;
use std::io::{BufRead, BufReader, Read};
use std::path::PathBuf;

use anyhow::{Context, Result};
use cascade::Parameters;
use cascade::engine::Model;
use serde_json::{Value, json};

use super::Arguments;
use super::rows::Rows;
use crate::setup::Setup;

/// A checksum. It guards against mistakes, not against forgery.
pub fn digest(content: impl Read) -> std::io::Result<String> {
    let mut content = BufReader::new(content);
    let mut hasher = fnv::FnvHasher::default();
    loop {
        let bytes = content.fill_buf()?;
        if bytes.is_empty() {
            return Ok(format!("{:016x}", hasher.finish()));
        }
        hasher.write(bytes);
        let length = bytes.len();
        content.consume(length);
    }
}

/// All that a scan's rows depend on. The keys are what a refusal calls the parts.
pub fn of_scan(arguments: &Arguments, setup: &Setup, points: &str, rows: &Rows<'_>) -> Result<Value> {
    let values: Vec<String> = setup.params.names().map(|name| format!("{:?}", setup.params.get(name))).collect();
    Ok(json!({
        "version of cascade": env!("CARGO_PKG_VERSION"),
        "model": model(setup.model.files())?,
        "card": setup.card.as_ref().map(|card| digest(card.to_string().as_bytes())).transpose()?,
        "parameter values": digest(values.join(" ").as_bytes())?,
        "process or particle": [&arguments.process, &arguments.table],
        "--tolerance, --corrected, --two-body or windows": format!("{:?} {:?}", setup.options, setup.table_options),
        "--gradient": rows.gradient,
        "points": points,
        "--shard": format!("{:?}", arguments.shard),
        "format": if rows.json { "JSON" } else { "CSV" },
        "warnings, which every line of JSON repeats": if rows.json { rows.warnings } else { &[] },
    }))
}

/// The contents count and the paths do not, since a job may start again in another folder.
fn model(files: &[PathBuf]) -> Result<Vec<String>> {
    let mut digests = vec![digest(Model::STANDARD_TEXT.as_bytes())?];
    for path in files.iter().filter(|path| path.is_file()) {
        digests.push(std::fs::File::open(path).and_then(digest).with_context(|| path.display().to_string())?);
    }
    Ok(digests)
}

/// The parts in which two identities differ.
pub fn differences<'a>(own: &'a Value, other: &Value) -> Vec<&'a str> {
    let parts = own.as_object().into_iter().flatten();
    parts.filter(|(part, value)| other[part] != **value).map(|(part, _)| part.as_str()).collect()
}
