//! Chooses a dialect by its name, from a plug-in file, or from a dump's header.

use std::fmt;
use std::str::FromStr;
use std::sync::Arc;

use ddlplan_dialects::plugin::{PluginFile, Recipe};
use ddlplan_dialects::{DumpedBy, Engine, REGISTRY, Registration};
use ddlplan_model::{Diagnostic, ErrorExt, ErrorKind};
use ddlplan_read::{SourceFile, locate_in};

use crate::plugin::{Adapter, Plugin};
use crate::{Error, SqlFile};

/// The number of bytes at the start of a file that are searched for a dump's header.
const HEADER_BYTES: usize = 1024;

/// A SQL dialect: an engine, and optionally the version of its server. Parse one from `postgres` or `postgres:15`.
#[derive(Clone)]
#[non_exhaustive]
pub struct Dialect {
    /// The name that the last plug-in gives the dialect, or `None` for a built-in dialect.
    plugin_name: Option<String>,
    recipe: Recipe,
    engine: Arc<dyn Engine>,
}

impl Dialect {
    /// Returns the engine's name without a version, or the name that a plug-in gives the dialect.
    pub fn name(&self) -> &str {
        self.plugin_name.as_deref().unwrap_or(self.base_name())
    }

    /// Returns the name of the built-in dialect. For a plug-in, that is the dialect which it extends.
    pub fn base_name(&self) -> &str {
        self.recipe.base_name()
    }

    /// Returns the dialect that a plug-in file defines. Nothing is read from disk: `file_name` is only for messages.
    ///
    /// # Errors
    ///
    /// Fails if the file cannot be parsed, or has an unknown or invalid setting. The error gives the line.
    pub fn from_toml(file_name: &str, contents: impl AsRef<[u8]>) -> Result<Self, Error> {
        let (file, decoded) = SourceFile::decode(0, file_name, contents.as_ref());
        let decoded = decoded.and_then(|()| file.check_intact(0));
        let files = [file];
        decoded.map_err(|error| Error::of(ErrorKind::InvalidConfig, locate_in(&files, error)))?;
        let PluginFile { name, recipe } = PluginFile::parse(&files[0].text)
            .map_err(|error| Error::of(ErrorKind::InvalidConfig, locate_in(&files, error)))?;
        Self::built(Some(name), recipe)
    }

    /// Returns this dialect extended by `plugin`, which rewrites its statements and gives it a new name.
    #[must_use]
    pub fn extended(&self, plugin: impl Plugin + 'static) -> Self {
        let name = plugin.name().to_owned();
        Self::built(Some(name), self.recipe.clone().reworded(Arc::new(Adapter(plugin))))
            .expect("its settings have been built before")
    }

    fn built(plugin_name: Option<String>, recipe: Recipe) -> Result<Self, Error> {
        Ok(Self { plugin_name, engine: recipe.build().map_err(invalid_argument)?, recipe })
    }

    pub(crate) fn is_built_in(&self) -> bool {
        self.plugin_name.is_none()
    }

    /// Returns the dialect of a dump, judging by its header, or `None` if `file` is not a recognised dump.
    pub fn detect(file: &SqlFile) -> Option<Self> {
        let (start, _) =
            SourceFile::decode(0, file.name(), &file.bytes()[..file.bytes().len().min(HEADER_BYTES)]);
        let recognise = |known: &Registration| match (known.recognise_dump)(&start.text)? {
            DumpedBy::AnyVersion => Some(known.name.to_owned()),
            DumpedBy::Version(version) => Some(format!("{}:{version}", known.name)),
        };
        REGISTRY.iter().find_map(recognise)?.parse().ok()
    }
}

impl FromStr for Dialect {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        Self::built(None, Recipe::built_in(text).map_err(invalid_argument)?)
    }
}

fn invalid_argument(diagnostic: Diagnostic) -> Error {
    Error::of(ErrorKind::InvalidArgument, diagnostic)
}

impl PartialEq for Dialect {
    fn eq(&self, other: &Self) -> bool {
        self.plugin_name == other.plugin_name && self.recipe == other.recipe
    }
}

impl Eq for Dialect {}

impl fmt::Display for Dialect {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())?;
        self.recipe
            .version()
            .filter(|_| self.is_built_in())
            .iter()
            .try_for_each(|version| write!(f, ":{version}"))
    }
}

impl fmt::Debug for Dialect {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Dialect({self})")
    }
}

/// The methods of a [`Dialect`] that only ddlplan's own crates may call.
pub trait DialectExt {
    fn engine(&self) -> &dyn Engine;

    /// Returns whether this dialect is for the same engine as `server`, or for one with the same URL scheme.
    fn is_compatible_with(&self, server: &Self) -> bool;

    /// Returns the dialect to use on `server`: the server's own if this is a built-in one for its engine, or else
    /// this one.
    #[must_use]
    fn for_server(&self, server: &Self) -> Self;
}

#[doc(hidden)]
impl DialectExt for Dialect {
    fn engine(&self) -> &dyn Engine {
        &*self.engine
    }

    fn is_compatible_with(&self, server: &Self) -> bool {
        let family = |dialect: &Self| dialect.engine.portable().family().map(str::to_owned);
        self.base_name() == server.base_name()
            || family(self).is_some_and(|own_family| family(server) == Some(own_family))
    }

    fn for_server(&self, server: &Self) -> Self {
        if self.is_built_in() && self.is_compatible_with(server) { server } else { self }.clone()
    }
}
