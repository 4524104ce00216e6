//! PostgreSQL 13 to 18.

mod capabilities;
mod casts;
mod conversions;
mod locks;
mod lossy_casts;
mod naming;
mod phases;
mod portability;
mod positions;
mod profile;
mod read;
mod render;
mod risks;
mod semantics;

use std::sync::Arc;

use ddlplan_model::{Grant, GrantClass, Grants, Identifiers, Name, NameRules, Role};
use profile::{PROFILE, Profile};

use crate::plugin::{Adjustments, BuildError};
use crate::{Build, DumpedBy, Registration};

pub struct Postgres {
    profile: &'static Profile,
    /// The server's major version. If it is `None`, plans use only features that every supported version has.
    version: Option<u32>,
    names: NameRules,
    adjustments: Adjustments,
}

pub const REGISTRATION: Registration = Registration {
    name: "postgres",
    aliases: &["postgresql", "pg"],
    recognise_dump: |start| {
        let headers = ["-- PostgreSQL database dump", "-- PostgreSQL database cluster dump"];
        start.lines().any(|line| headers.contains(&line.trim_end())).then_some(DumpedBy::AnyVersion)
    },
    build: Build::Code(|version, adjustments| {
        let supported = PROFILE.oldest_version..=PROFILE.newest_version;
        let major =
            |text: &str| text.split('.').next()?.parse().ok().filter(|major| supported.contains(major));
        let unsupported = || BuildError::Version(format!("{} to {}", supported.start(), supported.end()));
        let version = version.map(|text| major(text).ok_or_else(unsupported)).transpose()?;
        Ok(Arc::new(Postgres::new(version, adjustments.settle_portable(portability::built_in)?)))
    }),
};

impl Postgres {
    pub fn new(version: Option<u32>, adjustments: Adjustments) -> Self {
        Self { profile: &PROFILE, version, names: adjustments.names(PROFILE.names.clone()), adjustments }
    }

    /// Returns whether the server is known to be at least this version.
    fn since(&self, version: u32) -> bool {
        self.version.is_some_and(|known| known >= version)
    }

    /// Returns whether the server is known to be older than this version.
    fn before(&self, version: u32) -> bool {
        self.version.is_some_and(|known| known < version)
    }

    fn all_privileges(&self, class: GrantClass) -> &[Name] {
        let privileges = &self.profile.privileges;
        match class {
            GrantClass::Namespace => &privileges.namespace,
            GrantClass::Table if self.before(17) => &privileges.table[..privileges.table.len() - 1],
            GrantClass::Table => &privileges.table,
            GrantClass::Column => &privileges.column,
            GrantClass::Sequence => &privileges.sequence,
            GrantClass::Routine => &privileges.routine,
            GrantClass::Type => &privileges.r#type,
        }
    }

    /// Returns the privileges that `PUBLIC` has on a new object: everyone may call a routine and use a type.
    fn public_grants(&self, class: GrantClass) -> Grants {
        let open = matches!(class, GrantClass::Routine | GrantClass::Type);
        self.all_privileges(class).iter().filter(|_| open).map(to_public).collect()
    }
}

fn to_public(privilege: &Name) -> Grant {
    Grant { grantee: Role::Public, privilege: privilege.clone(), grantable: false }
}

impl Identifiers for Postgres {
    fn names(&self) -> &NameRules {
        &self.names
    }
}
