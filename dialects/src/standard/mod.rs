//! One engine for every dialect that stays near the standard. A [`Profile`] says as data where each
//! departs from it, and a [`Vendor`] adds the little that takes code.

pub mod blocks;
mod capabilities;
mod clauses;
mod constraints;
mod counters;
mod forms;
mod order;

mod portability;
mod profile;
pub mod read;
mod render;
mod risks;
mod semantics;
mod template;
mod types;
mod ways;

use std::borrow::Cow;
use std::sync::Arc;

use ddlplan_model::{Effects, Identifiers, NameRules};
use ddlplan_read::{Client, Cursor, Result, Rewriter};
use toml::{Table, Value};

pub(crate) use self::forms::Statements;
use self::profile::Profile;
use self::read::Reader;
pub(crate) use self::template::{Capture, Extent, Hole, Template};
use crate::Engine;
use crate::shared::layers::{self, Layers};

pub struct Standard {
    profile: Profile,
    vendor: Arc<dyn Vendor>,
    rewriters: Vec<Arc<dyn Rewriter>>,
}

pub trait Vendor: Send + Sync {
    /// How its scripts are cut into statements.
    fn client(&self) -> &dyn Client {
        &blocks::Semicolons
    }

    /// A whole statement. It is tried before the profile's templates and the shared grammar.
    fn statement(&self, _reader: &mut Reader<'_, '_>, _cursor: &mut Cursor<'_>) -> Result<bool> {
        Ok(false)
    }

    /// What running the statement does to the database, the session and the transaction.
    fn effects(&self, _statement: Cursor<'_>) -> Effects {
        Effects::unknown()
    }

    /// A statement with its `;`, as its client has to be given it.
    fn for_client<'s>(&self, statement: &'s str) -> Cow<'s, str> {
        Cow::Borrowed(statement)
    }
}

/// For a dialect that is all data.
pub struct Plain;

impl Vendor for Plain {}

/// What a dialect is made from, and another can be made on top of.
#[derive(Clone)]
pub struct Blueprint {
    pub layers: Layers,
    pub vendor: Arc<dyn Vendor>,
}

impl Blueprint {
    /// Fails with the versions that `profile` has, if `version` is not among them.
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

    /// Fails with what is wrong in the profile.
    pub fn build(self, rewriters: Vec<Arc<dyn Rewriter>>) -> Result<Arc<dyn Engine>, String> {
        Ok(Arc::new(Standard { profile: Profile::new(self.layers)?, vendor: self.vendor, rewriters }))
    }
}

/// Each entry of `versions` has the numbers that it is for as its key, with spaces between them.
fn changes_for(major: &str, versions: &Table) -> Result<Table, String> {
    let is_meant = |numbers: &str| numbers.split(' ').any(|number| number == major);
    if let Some((_, Value::Table(changes))) = versions.iter().find(|(numbers, _)| is_meant(numbers)) {
        return Ok(changes.clone());
    }
    let mut known: Vec<_> = versions.keys().flat_map(|numbers| numbers.split(' ')).collect();
    known.sort_by_key(|number| (number.len(), *number));
    Err(if known.is_empty() { "not told apart".to_owned() } else { known.join(", ") })
}

impl Identifiers for Standard {
    fn names(&self) -> &NameRules {
        &self.profile.names
    }
}
