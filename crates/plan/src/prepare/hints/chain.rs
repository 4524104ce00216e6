//! Renames that depend on one another, because each takes the name that the next gives up.

use ddlplan_model::Rename;
use rustc_hash::{FxHashMap, FxHashSet};

/// A sequence of renames such as `a → b, b → c`. It is never empty.
pub struct Chain(Vec<Rename>);

impl Chain {
    /// Groups renames into chains. Of several renames from one name or to one name, only the first is kept.
    pub fn all(mut renames: Vec<Rename>) -> Vec<Self> {
        let (mut sources, mut targets) = (FxHashSet::default(), FxHashSet::default());
        renames.retain(|Rename { ids, .. }| {
            !targets.contains(&ids.new) && sources.insert(ids.old.clone()) && targets.insert(ids.new.clone())
        });
        // A cycle has no first link, so cycles are sorted last and built from the renames that remain.
        renames.sort_by_key(|rename| targets.contains(&rename.ids.old));
        let mut by_source: FxHashMap<_, _> = renames.iter().map(|rename| (&rename.ids.old, rename)).collect();
        let chains = renames.iter().map(|first| {
            let first = by_source.remove(&first.ids.old);
            std::iter::successors(first, |last| by_source.remove(&last.ids.new)).cloned().collect::<Vec<_>>()
        });
        chains.filter(|links| !links.is_empty()).map(Self).collect()
    }

    pub fn first(&self) -> &Rename {
        &self.0[0]
    }

    pub fn last(&self) -> &Rename {
        &self.0[self.0.len() - 1]
    }

    pub fn is_cycle(&self) -> bool {
        self.first().ids.old == self.last().ids.new
    }

    pub fn renames(&self) -> &[Rename] {
        &self.0
    }

    pub fn into_renames(self) -> Vec<Rename> {
        self.0
    }
}
