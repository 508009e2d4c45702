//! Models and cards through serde, whole, so that they open where their files are not.

use cascade_dsl::model::Files;
use cascade_runtime::serde::de::Error as _;
use cascade_runtime::serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::card::{Card, CardText};
use crate::model::Model;

/// The version of what is written here.
const FORMAT: u32 = 1;

#[derive(Serialize, Deserialize)]
#[serde(crate = "cascade_runtime::serde")]
struct Stored<T> {
    format: u32,
    contents: T,
}

fn open<'de, T: Deserialize<'de>, D: Deserializer<'de>>(deserializer: D) -> Result<T, D::Error> {
    match Stored::deserialize(deserializer)? {
        Stored { format: FORMAT, contents } => Ok(contents),
        Stored { format, .. } => {
            Err(D::Error::custom(format!("this was stored in format {format}, which needs a later release of cascade")))
        }
    }
}

/// Stores the texts of the model's files.
impl Serialize for Model {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        Stored { format: FORMAT, contents: self.texts() }.serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Model {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Model, D::Error> {
        Model::load(open::<Files, D>(deserializer)?, Vec::new()).map_err(D::Error::custom)
    }
}

impl Serialize for Card {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        Stored { format: FORMAT, contents: CardText::from(self) }.serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Card {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Card, D::Error> {
        open::<CardText, D>(deserializer).map(Card::from)
    }
}
