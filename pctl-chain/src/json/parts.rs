//! The JSON form of a model in parts.

use serde::de::Error;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::{Chain, Parts};

#[derive(Serialize, Deserialize)]
#[serde(expecting = "a witness: an object with the key `parts`")]
struct PartsObject<Chains> {
    parts: Chains,
}

impl Serialize for Parts {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let parts = self.chains();
        PartsObject { parts }.serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Parts {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let PartsObject { parts } = PartsObject::<Vec<Chain>>::deserialize(deserializer)?;
        Self::new(parts).map_err(D::Error::custom)
    }
}
