//! MySQL 5.7 to 9, and all that MariaDB shares with it.

mod capabilities;
mod collations;
mod conversions;
mod lossy_casts;
mod portability;
mod profile;
mod read;
mod render;
mod risks;
mod semantics;
mod types;

use std::sync::{Arc, LazyLock};

use ddlplan_model::{Identifiers, NameRules, Naming, ReferentialAction};
use ddlplan_read::{ConditionalComments, Lexicon};

pub(crate) use self::profile::Profile;
use self::profile::{FAMILY, Feature};
use crate::plugin::{Adjustments, BuildError};
use crate::{Build, DumpedBy, Engine, Registration};

const PRIMARY: &str = "PRIMARY";
/// The option that hides an index from the optimizer. MariaDB calls it `IGNORED`.
const INVISIBLE: &str = "INVISIBLE";

struct MySql {
    profile: &'static Profile,
    /// The server version, written as in a conditional comment: 80016 is 8.0.16.
    version: u32,
    names: NameRules,
    lexicon: Lexicon,
    /// The TOML that is merged over MySQL's `portable.toml`.
    portable_overrides: &'static str,
    adjustments: Adjustments,
}

static PROFILE: LazyLock<Profile> = LazyLock::new(|| Profile::parse(include_str!("profile.toml")));

pub const REGISTRATION: Registration = Registration {
    name: "mysql",
    aliases: &[],
    recognise_dump: |start| match dumped_version(start)? {
        version if version.contains("MariaDB") => None,
        version if version.starts_with("5.") => Some(DumpedBy::Version("5.7".to_owned())),
        _ => Some(DumpedBy::AnyVersion),
    },
    build: Build::Code(|version, adjustments| {
        PROFILE.engine(
            PROFILE.version(version).ok_or_else(|| BuildError::Version("5.7 to 9".to_owned()))?,
            "",
            adjustments,
        )
    }),
};

/// Returns the server version in a dump's header. Either engine's dump tool can dump the other engine.
pub(crate) fn dumped_version(start: &str) -> Option<&str> {
    start.lines().find(|line| line.starts_with("-- MySQL dump") || line.starts_with("-- MariaDB dump"))?;
    start.lines().find_map(|line| line.strip_prefix("-- Server version")).map(str::trim)
}

impl Profile {
    /// Parses `version`, or returns the default if there is none. Returns `None` if it is invalid or unsupported.
    pub(crate) fn version(&self, version: Option<&str>) -> Option<u32> {
        let version = version.map_or(Some(self.usual_version), parse_version)?;
        (self.versions.0..=self.versions.1).contains(&version).then_some(version)
    }

    pub(crate) fn engine(
        &'static self,
        version: u32,
        portable_overrides: &'static str,
        adjustments: Adjustments,
    ) -> Result<Arc<dyn Engine>, BuildError> {
        let conditional_comments = ConditionalComments {
            server_version: version,
            own_mark: self.own_comment_mark.and_then(|mark| mark.try_into().ok()),
            foreign_versions: self.foreign_versions,
        };
        let mut engine = MySql {
            profile: self,
            version,
            names: adjustments.names(NameRules {
                naming: Naming { namespace_wide: self.namespace_wide, ..FAMILY.names.naming },
                infixes_after_table: self.made_up_infixes.clone(),
                ..FAMILY.names.clone()
            }),
            lexicon: Lexicon { conditional_comments: Some(conditional_comments), ..FAMILY.lexicon },
            portable_overrides,
            adjustments: Adjustments::default(),
        };
        engine.adjustments = adjustments.settle_portable(|| engine.built_in_portable())?;
        Ok(Arc::new(engine))
    }
}

/// Parses a version. The parts omitted from `8` or `10.11` default to the latest.
fn parse_version(text: &str) -> Option<u32> {
    let mut parts = text.split('.').map(|part| part.parse::<u32>().ok().filter(|number| *number < 100));
    let mut next = || parts.next().unwrap_or(Some(99));
    Some(next()? * 10_000 + next()? * 100 + next()?)
}

impl MySql {
    /// Returns the default referential action of a foreign key.
    fn implicit_action(&self) -> ReferentialAction {
        if self.has(Feature::NoActionIsDefault) {
            ReferentialAction::NoAction
        } else {
            ReferentialAction::Restrict
        }
    }

    fn has(&self, feature: Feature) -> bool {
        self.profile.features.get(&feature).is_some_and(|since| self.version >= *since)
    }
}

impl Identifiers for MySql {
    fn names(&self) -> &NameRules {
        &self.names
    }
}
