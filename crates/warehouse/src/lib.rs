//! Internal to ddlplan: the warehouse tables that mirror a project's data sources.
//!
//! ```text
//! each version's snapshots ─ follow ─▶ Warehouse ─▶ each table's SQL, for the usual reader and differ
//! ```
//!
//! A [`Warehouse`] only grows. It is a pure function of the settings and the versions that it has followed.
//! The [`jobs`] fill and check its tables.

mod environment;
mod error;
mod follow;
pub mod jobs;
mod layout;
mod mirror;
mod naming;
mod pipeline;
mod platform;
mod selection;
mod store;
mod stored_type;
mod value;

use std::collections::BTreeMap;

use ddlplan_project::warehouse::Settings;

pub use self::environment::source_url;
pub use self::error::{Error, Result};
pub use self::follow::{Remark, SourceSchema, Tone};
pub use self::layout::{Definition, Layer, Layout};
pub use self::mirror::Mirror;
pub use self::pipeline::{Document, PIPELINE_XSD};

#[derive(Clone)]
pub struct Warehouse {
    layout: Layout,
    /// By their names.
    mirrors: BTreeMap<String, Mirror>,
}

impl Warehouse {
    /// One that has followed no version yet.
    pub fn new(settings: &Settings) -> Result<Self> {
        Ok(Self { layout: Layout::new(settings)?, mirrors: BTreeMap::new() })
    }

    pub fn layout(&self) -> &Layout {
        &self.layout
    }

    pub fn mirrors(&self) -> impl Iterator<Item = &Mirror> {
        self.mirrors.values()
    }

    pub fn mirror(&self, name: &str) -> Option<&Mirror> {
        self.mirrors.get(name)
    }
}
