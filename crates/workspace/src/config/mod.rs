//! The settings in `ddlplan.toml`.

mod data_source;
mod identifier;
mod list_or_tables;
mod targets;
pub mod warehouse;

use std::collections::BTreeMap;
use std::num::NonZeroU32;
use std::path::{Path, PathBuf};

use ddlplan_entities::settings as model;
use ddlplan_files::Stored;
use ddlplan_migrate::MigrationFormat;
use ddlplan_text::Encoding;
use serde::Deserialize;
use toml::Spanned;

pub use self::data_source::{DataSource, TrackedTables, Tracking};
pub use self::identifier::Identifier;
pub use self::targets::TargetSettings;
use self::targets::Targets;

/// The settings in `ddlplan.toml`. Paths are relative to that file.
#[derive(Debug, PartialEq, Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
pub struct Config {
    format: Option<NonZeroU32>,
    pub dialect: Option<String>,
    /// The encoding of files that are not Unicode.
    pub encoding: Option<Encoding>,
    pub(crate) schema: PathBuf,
    pub manage_owners: bool,
    pub(crate) migration_format: Option<MigrationFormat>,
    /// How many seconds a statement may wait for a lock.
    pub lock_timeout: Option<NonZeroU32>,
    pub(crate) folders: Folders,
    /// The hazard levels, keyed by the name of a rule or a category.
    pub(crate) hazards: BTreeMap<Spanned<String>, HazardLevel>,
    pub(crate) targets: Targets,
    /// Patterns for the objects that every plan includes.
    pub include: Vec<String>,
    pub exclude: Vec<String>,
    pub index_foreign_keys: bool,
    /// The patterns for generated names, keyed by the kind of object.
    pub(crate) names: BTreeMap<Spanned<String>, String>,
    pub model: model::Settings,
    pub sources: BTreeMap<Identifier, DataSource>,
    pub warehouse: warehouse::Settings,
}

#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum HazardLevel {
    Block,
    Warn,
    Off,
}

#[derive(Debug, PartialEq, Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case", expecting = "a [folders] table")]
pub(crate) struct Folders {
    pub versions: PathBuf,
    pub generated: PathBuf,
    pub migrations: PathBuf,
}

impl Default for Config {
    fn default() -> Self {
        Self {
            format: None,
            dialect: None,
            encoding: None,
            schema: Self::DEFAULT_SCHEMA.into(),
            manage_owners: false,
            migration_format: None,
            lock_timeout: None,
            folders: Folders::default(),
            hazards: BTreeMap::new(),
            targets: Targets::default(),
            include: Vec::new(),
            exclude: Vec::new(),
            index_foreign_keys: false,
            names: BTreeMap::new(),
            model: model::Settings::default(),
            sources: BTreeMap::new(),
            warehouse: warehouse::Settings::default(),
        }
    }
}

impl Default for Folders {
    fn default() -> Self {
        Self {
            versions: "versions".into(),
            generated: "generated".into(),
            migrations: Config::DEFAULT_MIGRATIONS.into(),
        }
    }
}

impl Stored for Config {
    const FORMAT: u32 = 1;
    const REMEDY: &str = "each setting is a line of TOML, such as `dialect = \"postgres\"`";
}

impl Config {
    pub const FILE_NAME: &str = "ddlplan.toml";
    pub(crate) const DEFAULT_SCHEMA: &str = "schema.sql";
    pub(crate) const DEFAULT_MIGRATIONS: &str = "migrations";

    /// Returns the `encoding` that a settings file declares, which may be needed to read the rest of that file.
    pub(crate) fn declared_encoding(bytes: &[u8]) -> Option<Encoding> {
        #[derive(Deserialize)]
        struct Setting {
            encoding: Encoding,
        }

        let text = ddlplan_text::decode(bytes, None).text;
        text.lines().find_map(|line| toml::from_str::<Setting>(line).ok()).map(|setting| setting.encoding)
    }

    /// Returns the settings file of a new project. It has no table header, so that a top-level setting can be appended.
    pub(crate) fn template(
        dialect: &str,
        encoding: Option<Encoding>,
        schema: &Path,
        migrations: &Path,
    ) -> String {
        let Folders { versions, generated, .. } = Folders::default();
        format!(
            "format = {format}
dialect = {dialect}
{encoding}
# The schema you want: a file, or a folder of .sql files.
schema = {schema}

# Whether plans change the owners of objects.
manage-owners = false

folders.versions = {versions}
folders.generated = {generated}
folders.migrations = {migrations}
",
            format = Self::FORMAT,
            dialect = toml::Value::from(dialect),
            encoding = encoding.map(|name| format!("encoding = \"{name}\"\n")).unwrap_or_default(),
            schema = portable_path(schema),
            versions = portable_path(&versions),
            generated = portable_path(&generated),
            migrations = portable_path(migrations),
        )
    }
}

/// Returns `path` as a TOML string, with `/` as the separator on every system.
fn portable_path(path: &Path) -> toml::Value {
    let parts: Vec<_> = path.iter().map(|part| part.to_string_lossy()).collect();
    toml::Value::from(if parts.is_empty() { ".".to_owned() } else { parts.join("/") })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn parse(text: impl AsRef<[u8]>) -> Result<Config, String> {
        Config::parse(Path::new("ddlplan.toml"), text.as_ref()).map_err(|error| error.to_string())
    }

    #[test]
    fn every_setting_is_optional() {
        assert_eq!(parse(""), Ok(Config::default()));
    }

    #[test]
    fn the_template_reads_back_whatever_the_path_holds() {
        let schema = Path::new("db/it's \"ours\".sql");
        let config = parse(Config::template("postgres:15", None, schema, Path::new("migrations"))).unwrap();
        assert_eq!(config.dialect.as_deref(), Some("postgres:15"));
        assert_eq!(config.schema, schema);
        assert_eq!(config.folders, Folders::default());
    }

    #[test]
    fn any_line_end_and_byte_order_mark_is_read() {
        let expected = parse("dialect = \"postgres\"\nschema = \"é\"\n");
        let windows = "\u{feff}dialect = \"postgres\"\r\nschema = \"é\"\r\n";
        assert!(expected.is_ok());
        assert_eq!(parse(windows), expected);
        assert_eq!(parse(windows.replace('\n', "")), expected);
        assert_eq!(parse(windows.encode_utf16().flat_map(u16::to_be_bytes).collect::<Vec<_>>()), expected);
    }

    #[test]
    fn a_non_breaking_space_counts_only_in_a_string() {
        let pasted = parse("\u{a0}schema\u{a0}=\u{a0}'a\u{a0}b'\u{a0}# c\u{a0}d\n");
        assert_eq!(pasted.unwrap().schema, Path::new("a\u{a0}b"));
    }

    #[test]
    fn an_unknown_setting_names_the_nearest() {
        assert_eq!(
            parse("format = 1\n\n[folders]\n  generate = \"out\"\n").unwrap_err(),
            "ddlplan.toml:4:3: unknown setting `generate`\n  |\n4 |   generate = \"out\"\n  |   ^\n\
             help: the nearest known setting is `generated`"
        );
        assert!(parse("manage_owners = true").unwrap_err().ends_with("`manage-owners`"));
    }

    #[test]
    fn a_newer_format_is_refused_before_its_settings_are() {
        assert_eq!(
            parse("format = 2\nnovelty = true\n").unwrap_err(),
            "ddlplan.toml is in format 2, and this ddlplan reads formats up to 1\nhelp: upgrade ddlplan"
        );
    }

    #[test]
    fn other_errors_have_a_location() {
        assert!(parse("\ndialect = postgres").unwrap_err().starts_with("ddlplan.toml:2:11: "));
        assert!(parse("manage-owners = \"yes\"").unwrap_err().starts_with("ddlplan.toml:1:17: "));
        assert!(parse(b"\n# caf\xe9\n").unwrap_err().starts_with("ddlplan.toml:2:6: this text is neither"));
    }
}
