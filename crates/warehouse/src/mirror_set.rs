//! All tables of a warehouse at one version.

use std::collections::BTreeMap;

use ddlplan_workspace::config::warehouse::Settings;

use crate::{Layout, Mirror, Result};

/// The mirrors of a warehouse. None is ever removed, and the set depends only on the settings and the versions applied.
#[derive(Clone)]
pub struct MirrorSet {
    pub(crate) layout: Layout,
    /// The mirrors, keyed by name.
    pub(crate) mirrors: BTreeMap<String, Mirror>,
}

impl MirrorSet {
    /// Creates an empty set, to which no version has been applied.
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
