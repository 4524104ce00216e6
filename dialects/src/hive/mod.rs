//! Hive 2.3 and later. Spark shares this code, which checks the [`Flavour`] wherever the two differ.

mod capabilities;
mod client;
mod evolution;
mod formats;
mod portability;
mod read;
mod render;
mod risks;
mod semantics;
mod types;

use std::collections::BTreeMap;
use std::sync::{Arc, LazyLock};

use ddlplan_model::{Identifiers, Name, NameRules};
use ddlplan_read::Lexicon;
use rustc_hash::FxHashMap;
use serde::Deserialize;

use crate::plugin::{Adjustments, BuildError, Built};
use crate::{Build, Registration};

/// The option that marks a key which the optimiser may rely on.
const RELY: &str = "RELY";
/// The storage method that marks a materialized view as excluded from query rewriting.
const NO_REWRITE: &str = "DISABLE REWRITE";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Flavour {
    Hive,
    Spark,
}

struct Hive {
    flavour: Flavour,
    names: NameRules,
    adjustments: Adjustments,
}

#[derive(Deserialize)]
#[serde(rename_all = "kebab-case", deny_unknown_fields)]
struct Profile {
    /// The table properties that the engines maintain themselves.
    upkept_properties: Vec<String>,
    lexicon: Lexicon,
    names: NameRules,
    formats: BTreeMap<String, formats::Classes>,
    encodings: FxHashMap<Name, formats::Encoding>,
}

static PROFILE: LazyLock<Profile> =
    LazyLock::new(|| toml::from_str(include_str!("profile.toml")).expect("the built-in profile is valid"));

pub const REGISTRATION: Registration = Registration {
    name: "hive",
    aliases: &["hiveql"],
    // A Hive dump cannot be recognised, because Spark prints nearly the same DDL for a Hive table.
    recognise_dump: |_| None,
    build: Build::Code(|version, adjustments| match version.map(|text| text.split('.').next()) {
        None | Some(Some("2" | "3" | "4")) => Flavour::Hive.engine(adjustments),
        _ => Err(BuildError::Version("2 to 4".to_owned())),
    }),
};

impl Flavour {
    pub fn engine(self, adjustments: Adjustments) -> Built {
        let adjustments = adjustments.settle_portable(|| self.portable())?;
        Ok(Arc::new(Hive { flavour: self, names: adjustments.names(PROFILE.names.clone()), adjustments }))
    }

    fn name(self) -> &'static str {
        match self {
            Self::Hive => "Hive",
            Self::Spark => "Spark",
        }
    }

    /// Returns the name of a column or field as the engine stores it.
    fn stored_name(self, written: Name) -> Name {
        match self {
            Self::Hive => Name::new(written.to_lowercase()),
            Self::Spark => written,
        }
    }
}

impl Identifiers for Hive {
    fn names(&self) -> &NameRules {
        &self.names
    }
}
