//! A setting that is a list of names, or a table for each name where there is more to say.

use std::collections::BTreeMap;
use std::fmt;
use std::marker::PhantomData;

use serde::de::value::{MapAccessDeserializer, SeqAccessDeserializer};
use serde::de::{MapAccess, SeqAccess, Visitor};
use serde::{Deserialize, Deserializer};

/// A name in a list gets the default settings.
pub(crate) fn deserialize<'de, D: Deserializer<'de>, T: Deserialize<'de> + Default>(
    deserializer: D,
    expected: &'static str,
) -> Result<Vec<(String, T)>, D::Error> {
    deserializer.deserialize_any(EitherForm { expected, settings: PhantomData })
}

/// Unlike an untagged enum, it keeps the place and the wording of an error within either form.
struct EitherForm<T> {
    expected: &'static str,
    settings: PhantomData<T>,
}

impl<'de, T: Deserialize<'de> + Default> Visitor<'de> for EitherForm<T> {
    type Value = Vec<(String, T)>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.expected)
    }

    fn visit_seq<A: SeqAccess<'de>>(self, list: A) -> Result<Self::Value, A::Error> {
        let names = Vec::<String>::deserialize(SeqAccessDeserializer::new(list))?;
        Ok(names.into_iter().map(|name| (name, T::default())).collect())
    }

    fn visit_map<A: MapAccess<'de>>(self, tables: A) -> Result<Self::Value, A::Error> {
        Ok(BTreeMap::deserialize(MapAccessDeserializer::new(tables))?.into_iter().collect())
    }
}
