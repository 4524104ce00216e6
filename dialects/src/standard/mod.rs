//! One implementation for all dialects that are close to standard SQL. A [`Profile`] describes a dialect's differences
//! as data, and a [`Vendor`] adds the few that need code.

pub mod blocks;
mod capabilities;
mod clauses;
mod constraints;
mod counters;
mod forms;
mod order;

mod alter_method;
mod portability;
mod profile;
pub mod read;
mod render;
mod risks;
mod semantics;
mod template;
mod types;

use std::borrow::Cow;
use std::sync::Arc;

use ddlplan_model::{Effects, Identifiers, NameRules};
use ddlplan_read::{Client, Cursor, Result, Rewriter};
use toml::{Table, Value};

pub(crate) use self::forms::Statements;
use self::profile::Profile;
use self::read::Reader;
pub(crate) use self::template::{Capture, Extent, Placeholder, Template};
use crate::Engine;
use crate::shared::layers::{self, Layers};

pub struct Standard {
    profile: Profile,
    vendor: Arc<dyn Vendor>,
    rewriters: Vec<Arc<dyn Rewriter>>,
}

pub trait Vendor: Send + Sync {
    /// Returns the client that splits this dialect's scripts into statements.
    fn client(&self) -> &dyn Client {
        &blocks::Semicolons
    }

    /// Applies a vendor-specific statement, and returns whether it was one. This is tried before the profile's
    /// templates and the shared grammar.
    fn statement(&self, _reader: &mut Reader<'_, '_>, _cursor: &mut Cursor<'_>) -> Result<bool> {
        Ok(false)
    }

    /// Returns what running the statement does to the database, the session and the transaction.
    fn effects(&self, _statement: Cursor<'_>) -> Effects {
        Effects::unknown()
    }

    /// Formats a statement, which ends in `;`, for the engine's command-line client.
    fn for_client<'s>(&self, statement: &'s str) -> Cow<'s, str> {
        Cow::Borrowed(statement)
    }
}

/// The vendor for a dialect that needs no code.
pub struct Plain;

impl Vendor for Plain {}

/// The profile layers and vendor code of a dialect. Plug-ins add layers before it is built.
#[derive(Clone)]
pub struct Blueprint {
    pub layers: Layers,
    pub vendor: Arc<dyn Vendor>,
}

impl Blueprint {
    /// Loads a built-in profile. Fails with the list of supported versions if `version` is not one of them.
    pub fn built_in(
        profile: &str,
        portable: &str,
        version: Option<&str>,
        vendor: impl Vendor + 'static,
    ) -> Result<Self, String> {
        let mut layers = Layers::default();
        layers.add_built_in(include_str!("base.toml"));
        let versions = layers.add_built_in(profile);
        let major = version.and_then(|text| text.split(|character: char| !character.is_ascii_digit()).next());
        if let Some(major) = major {
            layers.add(changes_for(major, &versions)?);
        }
        layers.add(Table::from_iter([("portable".to_owned(), layers::portable(&[portable], major).into())]));
        Ok(Self { layers, vendor: Arc::new(vendor) })
    }

    /// Builds the engine. Fails with a message if the profile is invalid.
    pub fn build(self, rewriters: Vec<Arc<dyn Rewriter>>) -> Result<Arc<dyn Engine>, String> {
        Ok(Arc::new(Standard { profile: Profile::new(self.layers)?, vendor: self.vendor, rewriters }))
    }
}

/// Returns the overrides for version `major`. Each key of `versions` is a space-separated list of major versions.
fn changes_for(major: &str, versions: &Table) -> Result<Table, String> {
    let is_selected = |numbers: &str| numbers.split(' ').any(|number| number == major);
    if let Some((_, Value::Table(changes))) = versions.iter().find(|(numbers, _)| is_selected(numbers)) {
        return Ok(changes.clone());
    }
    let mut known: Vec<_> = versions.keys().flat_map(|numbers| numbers.split(' ')).collect();
    known.sort_by_key(|number| (number.len(), *number));
    Err(if known.is_empty() { "not distinguished".to_owned() } else { known.join(", ") })
}

impl Identifiers for Standard {
    fn names(&self) -> &NameRules {
        &self.profile.names
    }
}
