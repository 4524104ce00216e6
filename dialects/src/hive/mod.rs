//! Hive 2.3 and later. Spark shares this code, which asks the [`Flavour`] wherever the two differ.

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

use crate::plugin::{Adjustments, Built, Unbuilt};
use crate::{Build, Registration};

/// The flag in the options of a key that the optimiser may count on.
const RELY: &str = "RELY";
/// The method of a materialized view that no query is rewritten to use.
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
    // Spark prints much the same for a table of Hive's.
    recognise_dump: |_| None,
    build: Build::Code(|version, adjustments| match version.map(|text| text.split('.').next()) {
        None | Some(Some("2" | "3" | "4")) => Flavour::Hive.engine(adjustments),
        _ => Err(Unbuilt::Version("2 to 4".to_owned())),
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

    /// The name of a column or a field, as the engine keeps it.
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
