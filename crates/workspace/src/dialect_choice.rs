//! Finds the dialect that an option or a setting names.

use std::fs;
use std::path::Path;

use ddlplan_core::Dialect;
use ddlplan_model::{Error, ErrorExt, ErrorKind};

use crate::{Project, Result};

/// Returns the built-in dialect called `text`, or loads the plug-in file at the path `text`, relative to `folder`.
pub fn dialect_named(text: &str, folder: &Path) -> Result<Dialect> {
    if !is_plugin(text) {
        return text.parse();
    }
    let path = folder.join(text);
    let contents = fs::read(&path).map_err(|cause| {
        let message = format!("cannot read the plug-in {}: {cause}", path.display());
        Error::new(ErrorKind::Io, message, "check its path").with_source(cause)
    })?;
    Dialect::from_toml(&path.display().to_string(), contents)
}

pub(crate) fn is_plugin(text: &str) -> bool {
    Path::new(text).extension().is_some_and(|extension| extension.eq_ignore_ascii_case("toml"))
}

impl Project {
    /// Returns the dialect that a setting names. An error says which `setting` that is, unless it has its own location.
    pub(crate) fn dialect_setting(&self, text: &str, setting: impl FnOnce() -> String) -> Result<Dialect> {
        dialect_named(text, self.root()).map_err(|error| match error.diagnostic().location() {
            Some(_) => error,
            None => error.with_kind(ErrorKind::InvalidConfig).prefixed(setting() + ": "),
        })
    }

    /// Returns the dialect that `text` names, where `text` is the `dialect` setting of the data source `name`.
    pub fn data_source_dialect(&self, name: &str, text: &str) -> Result<Dialect> {
        self.dialect_setting(text, || format!("`dialect` under [sources.{name}]"))
    }
}
