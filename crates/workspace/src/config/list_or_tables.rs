//! A setting that is written either as a list of names or as a table of settings for each name.

use std::collections::BTreeMap;
use std::fmt;
use std::marker::PhantomData;

use serde::de::value::{MapAccessDeserializer, SeqAccessDeserializer};
use serde::de::{MapAccess, SeqAccess, Visitor};
use serde::{Deserialize, Deserializer};

/// Deserializes either form. A name in a list gets the default settings.
pub(crate) fn deserialize<'de, D: Deserializer<'de>, T: Deserialize<'de> + Default>(
    deserializer: D,
    expected: &'static str,
) -> Result<Vec<(String, T)>, D::Error> {
    deserializer.deserialize_any(EitherForm { expected, settings: PhantomData })
}

/// A visitor for both forms. Unlike an untagged enum, it keeps the location and the message of an error.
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
