//! Parameters as a serde map from names to numbers. Every name must be there exactly once; an unset width is null.

use std::fmt;

use serde::de::{Error, MapAccess, Visitor};
use serde::ser::SerializeMap;
use serde::{Deserializer, Serializer};

use crate::storage::{Storage, UNSET, find, is_unset};

/// Writes the map.
pub fn serialize<S: Serializer>(parameters: &impl Storage, serializer: S) -> Result<S::Ok, S::Error> {
    let mut map = serializer.serialize_map(Some(parameters.inputs().len()))?;
    for (index, input) in parameters.inputs().iter().enumerate() {
        map.serialize_entry(&input.name, &Some(parameters.read(index)).filter(|value| !is_unset(*value)))?;
    }
    map.end()
}

/// Reads the map.
pub fn deserialize<'de, P: Storage + Default, D: Deserializer<'de>>(deserializer: D) -> Result<P, D::Error> {
    deserializer.deserialize_map(Filler(P::default()))
}

struct Filler<P>(P);

impl<'de, P: Storage> Visitor<'de> for Filler<P> {
    type Value = P;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a map from parameter names to numbers")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<P, A::Error> {
        let Filler(mut parameters) = self;
        let mut seen = vec![false; parameters.inputs().len()];
        while let Some(name) = map.next_key::<String>()? {
            let index = find(parameters.inputs(), &name).map_err(A::Error::custom)?;
            if std::mem::replace(&mut seen[index], true) {
                return Err(A::Error::custom(format!("the parameter `{name}` is given twice")));
            }
            parameters.write(index, map.next_value::<Option<f64>>()?.unwrap_or(UNSET));
        }
        let missing = parameters.inputs().iter().zip(seen).filter(|(_, seen)| !seen);
        match missing.map(|(input, _)| &*input.name).collect::<Vec<_>>().join(", ") {
            names if names.is_empty() => Ok(parameters),
            names => Err(A::Error::custom(format!("missing parameters: {names}"))),
        }
    }
}
