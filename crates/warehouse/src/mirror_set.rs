//! All tables of a warehouse at one version.

use std::collections::BTreeMap;

use ddlplan_workspace::config::warehouse::Settings;

use crate::{Layout, Mirror, Result};

/// This only grows. It is a pure function of the settings and the versions that it has followed.
#[derive(Clone)]
pub struct MirrorSet {
    pub(crate) layout: Layout,
    /// By their names.
    pub(crate) mirrors: BTreeMap<String, Mirror>,
}

impl MirrorSet {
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
