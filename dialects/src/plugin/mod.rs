//! Builds a dialect from a built-in one and the overrides of any plug-ins.

mod adjustments;
mod file;
mod rewrite_rules;

use std::sync::Arc;

use ddlplan_model::Diagnostic;
use ddlplan_read::Rewriter;
use toml::Table;

pub(crate) use self::adjustments::Adjustments;
pub use self::file::PluginFile;
use self::file::SettingError;
use crate::{Build, Engine, REGISTRY, Registration};

#[derive(Clone)]
pub struct Recipe {
    base: &'static Registration,
    version: Option<String>,
    layers: Vec<Table>,
    rewriters: Vec<Arc<dyn Rewriter>>,
}

pub(crate) type Built = Result<Arc<dyn Engine>, BuildError>;

/// Why an engine cannot be built.
#[derive(Debug)]
pub(crate) enum BuildError {
    /// The version is not supported. Holds a description of the supported versions.
    Version(String),
    /// A setting is invalid. Holds the message from `toml`, which ends with the setting's key.
    Setting(String),
}

impl Recipe {
    /// Looks up a built-in dialect by `NAME` or `NAME:VERSION`.
    pub fn built_in(text: &str) -> Result<Self, Diagnostic> {
        let (name, version) =
            text.split_once(':').map_or((text, None), |(name, version)| (name, Some(version)));
        let has_name = |known: &&Registration| {
            known.aliases.iter().chain([&known.name]).any(|alias| alias.eq_ignore_ascii_case(name))
        };
        let base = REGISTRY.iter().find(has_name).ok_or_else(|| {
            let names: Vec<_> = REGISTRY.iter().map(|known| known.name).collect();
            Diagnostic::new(
                format!("unknown dialect `{name}`"),
                format!("the dialects are: {}", names.join(", ")),
            )
        })?;
        Ok(Self { base, version: version.map(str::to_owned), layers: Vec::new(), rewriters: Vec::new() })
    }

    pub fn base_name(&self) -> &'static str {
        self.base.name
    }

    pub fn version(&self) -> Option<&str> {
        self.version.as_deref()
    }

    #[must_use]
    pub fn reworded(mut self, rewriter: Arc<dyn Rewriter>) -> Self {
        self.rewriters.push(rewriter);
        self
    }

    pub fn build(&self) -> Result<Arc<dyn Engine>, Diagnostic> {
        self.build_with_keys().map_err(|error| error.diagnostic)
    }

    fn build_with_keys(&self) -> Result<Arc<dyn Engine>, SettingError> {
        self.engine().map_err(|error| match error {
            BuildError::Version(supported) => SettingError::new(
                format!("`{}:{}` is not a supported version", self.base.name, self.version().unwrap_or("")),
                format!("the versions of {} are {supported}", self.base.name),
            )
            .at_key("extends"),
            BuildError::Setting(message) => SettingError::of_setting(&message),
        })
    }

    fn engine(&self) -> Built {
        match self.base.build {
            Build::Code(build) => {
                build(self.version(), Adjustments::new(&self.layers, self.rewriters.clone())?)
            }
            Build::Profile(blueprint) => {
                let mut blueprint = blueprint(self.version()).map_err(BuildError::Version)?;
                self.layers.iter().for_each(|layer| blueprint.layers.add(layer.clone()));
                blueprint.build(self.rewriters.clone()).map_err(BuildError::Setting)
            }
        }
    }
}

/// Rewriters are code and cannot be compared, so only their number is compared.
impl PartialEq for Recipe {
    fn eq(&self, other: &Self) -> bool {
        (self.base.name, &self.version, &self.layers, self.rewriters.len())
            == (other.base.name, &other.version, &other.layers, other.rewriters.len())
    }
}

impl From<toml::de::Error> for BuildError {
    fn from(error: toml::de::Error) -> Self {
        Self::Setting(error.to_string())
    }
}
