//! Choosing an engine by name.

use std::fmt;
use std::str::FromStr;
use std::sync::Arc;

use ddlplan_dialects::plugin::{PluginFile, Recipe};
use ddlplan_dialects::{DumpedBy, Engine, REGISTRY, Registration};
use ddlplan_model::{Diagnostic, ErrorExt, ErrorKind};
use ddlplan_read::{SourceFile, locate_in};

use crate::plugin::{Adapter, Plugin};
use crate::{Error, SqlFile};

/// How far into a file a dump's header is looked for.
const HEADER_BYTES: usize = 1024;

/// An engine, and optionally the version of its server. Parse one from `postgres` or `postgres:15`.
#[derive(Clone)]
#[non_exhaustive]
pub struct Dialect {
    /// Of its last plug-in.
    own_name: Option<String>,
    recipe: Recipe,
    engine: Arc<dyn Engine>,
}

impl Dialect {
    /// The engine's name, without a version, or the name that a plug-in gives it.
    pub fn name(&self) -> &str {
        self.own_name.as_deref().unwrap_or(self.base_name())
    }

    /// The name of the built-in dialect that this is, or that its plug-in extends.
    pub fn base_name(&self) -> &str {
        self.recipe.base_name()
    }

    /// The dialect that a plug-in file defines. Nothing is read from disk: `file_name` is only for messages.
    ///
    /// # Errors
    ///
    /// With the line of a setting that is unknown or cannot work.
    pub fn from_toml(file_name: &str, contents: impl AsRef<[u8]>) -> Result<Self, Error> {
        let (file, decoded) = SourceFile::decode(0, file_name, contents.as_ref());
        let decoded = decoded.and_then(|()| file.check_intact(0));
        let files = [file];
        decoded.map_err(|error| Error::of(ErrorKind::InvalidConfig, locate_in(&files, error)))?;
        let PluginFile { name, recipe } = PluginFile::parse(&files[0].text)
            .map_err(|error| Error::of(ErrorKind::InvalidConfig, locate_in(&files, error)))?;
        Self::built(Some(name), recipe)
    }

    /// This dialect with the wording of `plugin`, and under its name.
    #[must_use]
    pub fn extended(&self, plugin: impl Plugin + 'static) -> Self {
        let name = plugin.name().to_owned();
        Self::built(Some(name), self.recipe.clone().reworded(Arc::new(Adapter(plugin))))
            .expect("its settings have been built before")
    }

    fn built(own_name: Option<String>, recipe: Recipe) -> Result<Self, Error> {
        Ok(Self { own_name, engine: recipe.build().map_err(invalid_argument)?, recipe })
    }

    pub(crate) fn is_built_in(&self) -> bool {
        self.own_name.is_none()
    }

    /// The dialect whose dump `file` unmistakably is.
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
        self.own_name == other.own_name && self.recipe == other.recipe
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

/// What ddlplan's own crates read from a [`Dialect`].
pub trait DialectExt {
    fn engine(&self) -> &dyn Engine;

    /// Whether this is for the engine that `server` is, or for one that answers to the same URL.
    fn serves(&self, server: &Self) -> bool;

    /// The dialect in which to read this one's SQL for `server`: the server's own, unless this is a plug-in's.
    #[must_use]
    fn on(&self, server: &Self) -> Self;
}

impl DialectExt for Dialect {
    fn engine(&self) -> &dyn Engine {
        &*self.engine
    }

    fn serves(&self, server: &Self) -> bool {
        let family = |dialect: &Self| dialect.engine.portable().family().map(str::to_owned);
        self.base_name() == server.base_name() || family(self).is_some_and(|own| family(server) == Some(own))
    }

    fn on(&self, server: &Self) -> Self {
        if self.is_built_in() && self.serves(server) { server } else { self }.clone()
    }
}
