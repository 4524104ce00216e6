//! SQLite 3.35 and later.

mod affinity;
mod capabilities;
mod modules;
mod portability;
mod positions;
mod read;
mod render;
mod risks;
mod rowid;
mod semantics;

use std::sync::{Arc, LazyLock};

use ddlplan_model::{Identifiers, Name, NameRules};
use ddlplan_read::Lexicon;
use rustc_hash::FxHashMap;
use serde::Deserialize;

use crate::plugin::{Adjustments, BuildError};
use crate::{Build, DumpedBy, Registration};

/// `STRICT` and `WITHOUT_ROWID` are the keys of flags in a table's options.
const STRICT: &str = "STRICT";
const WITHOUT_ROWID: &str = "WITHOUT ROWID";

struct Sqlite {
    names: NameRules,
    adjustments: Adjustments,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Profile {
    lexicon: Lexicon,
    names: NameRules,
    modules: FxHashMap<Name, modules::KnownModule>,
}

static PROFILE: LazyLock<Profile> =
    LazyLock::new(|| toml::from_str(include_str!("profile.toml")).expect("the built-in profile is valid"));

/// The dialect without plug-ins. It is used for tokenizing, which plug-ins do not affect.
static PLAIN: LazyLock<Sqlite> = LazyLock::new(|| Sqlite::new(Adjustments::default()));

pub const REGISTRATION: Registration = Registration {
    name: "sqlite",
    aliases: &["sqlite3"],
    recognise_dump: |start| {
        start.starts_with("PRAGMA foreign_keys=OFF;\nBEGIN TRANSACTION;").then_some(DumpedBy::AnyVersion)
    },
    build: Build::Code(|version, adjustments| {
        let minor = |text: &str| text.strip_prefix("3.")?.split('.').next()?.parse::<u32>().ok();
        let is_supported =
            version.is_none_or(|text| text == "3" || minor(text).is_some_and(|minor| minor >= 35));
        if !is_supported {
            return Err(BuildError::Version("3.35 and later".to_owned()));
        }
        Ok(Arc::new(Sqlite::new(adjustments.settle_portable(portability::built_in)?)))
    }),
};

impl Sqlite {
    fn new(adjustments: Adjustments) -> Self {
        Self { names: adjustments.names(PROFILE.names.clone()), adjustments }
    }
}

impl Identifiers for Sqlite {
    fn names(&self) -> &NameRules {
        &self.names
    }
}
