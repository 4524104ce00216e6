//! MariaDB 10.5 to 11. It shares MySQL's code, which consults this profile wherever the two differ.

use std::sync::LazyLock;

use crate::mysql::{Profile, dumped_version};
use crate::plugin::BuildError;
use crate::{Build, DumpedBy, Registration};

static PROFILE: LazyLock<Profile> = LazyLock::new(|| Profile::parse(include_str!("profile.toml")));

pub const REGISTRATION: Registration = Registration {
    name: "mariadb",
    aliases: &["maria"],
    recognise_dump: |start| dumped_version(start)?.contains("MariaDB").then_some(DumpedBy::AnyVersion),
    build: Build::Code(|version, adjustments| {
        let version = PROFILE.version(version).ok_or_else(|| BuildError::Version("10.5 to 11".to_owned()))?;
        PROFILE.engine(version, include_str!("portable.toml"), adjustments)
    }),
};
