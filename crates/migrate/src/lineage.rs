//! Tracks which migrations were planned on top of which. If neither of two follows the other, branches were merged.

use std::collections::HashMap;

use super::MigrationFiles;
use super::record::Records;

/// The graph of a folder's migrations, each identified by its index in the runner's order.
#[derive(Debug)]
pub struct Lineage {
    /// For each migration, the earlier ones that it directly follows.
    parents: Vec<Vec<usize>>,
    /// The number of migrations up to the last one that has a record. The parents of later ones are not known.
    known: usize,
}

/// Two branches of migrations that were planned independently of each other.
pub struct Fork<'m> {
    /// The migrations that both branches were planned on top of.
    pub base: Vec<&'m MigrationFiles>,
    /// The two branches. Neither is empty, and the second ends later.
    pub branches: [Vec<&'m MigrationFiles>; 2],
}

impl Lineage {
    pub fn new(migrations: &[MigrationFiles], records: &Records) -> Self {
        let mut earlier = HashMap::new();
        let mut lineage = Self { parents: Vec::new(), known: 0 };
        for (position, migration) in migrations.iter().enumerate() {
            let record = records.get(&migration.name);
            let recorded = record.and_then(|record| {
                record.follows.iter().map(|name| earlier.get(name.as_str()).copied()).collect()
            });
            lineage.parents.push(recorded.unwrap_or_else(|| Vec::from_iter(position.checked_sub(1))));
            lineage.known = if record.is_some() { position + 1 } else { lineage.known };
            earlier.insert(migration.name.as_str(), position);
        }
        lineage
    }

    pub fn parents(&self, position: usize) -> &[usize] {
        &self.parents[position]
    }

    /// Returns the migrations that no other migration follows.
    pub fn heads(&self) -> Vec<usize> {
        self.heads_among(self.parents.len())
    }

    /// Returns `start` and all migrations that follow it, directly or indirectly.
    pub fn descendants(&self, start: usize) -> Vec<usize> {
        let mut is_included = vec![false; self.parents.len()];
        for (position, parents) in self.parents.iter().enumerate().skip(start) {
            is_included[position] = position == start || parents.iter().any(|&parent| is_included[parent]);
        }
        (start..is_included.len()).filter(|&position| is_included[position]).collect()
    }

    pub fn forks<'m>(&self, migrations: &'m [MigrationFiles]) -> Vec<Fork<'m>> {
        let histories: Vec<_> =
            self.heads_among(self.known).into_iter().map(|head| self.history(head)).collect();
        let mut forks = Vec::new();
        for (count, second) in histories.iter().enumerate() {
            for first in &histories[..count] {
                let those_in = |membership| {
                    let positions = (0..migrations.len()).filter(|&at| (first[at], second[at]) == membership);
                    positions.map(|position| &migrations[position]).collect()
                };
                forks.push(Fork {
                    base: those_in((true, true)),
                    branches: [(true, false), (false, true)].map(those_in),
                });
            }
        }
        forks
    }

    fn heads_among(&self, count: usize) -> Vec<usize> {
        let mut is_followed = vec![false; count];
        self.parents[..count].iter().flatten().for_each(|&parent| is_followed[parent] = true);
        (0..count).filter(|&position| !is_followed[position]).collect()
    }

    /// Returns, for each migration, whether it is `head` or one of its ancestors.
    fn history(&self, head: usize) -> Vec<bool> {
        let mut is_included = vec![false; self.parents.len()];
        is_included[head] = true;
        for position in (0..=head).rev() {
            if is_included[position] {
                self.parents[position].iter().for_each(|&parent| is_included[parent] = true);
            }
        }
        is_included
    }
}
