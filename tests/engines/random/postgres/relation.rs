//! What later objects need to know about a table or a view.

use super::types::Family;
use crate::random::rng::{Name, Presence, SchemaRng, Sides};

#[derive(Clone)]
pub struct Relation {
    /// The schema-qualified name.
    pub name: Name,
    pub presence: Presence,
    pub partitioned: bool,
    /// The relation's columns. The first is an integer key, which exists wherever the relation does.
    pub columns: Vec<Column>,
}

#[derive(Clone)]
pub struct Column {
    pub name: Name,
    pub presence: Presence,
    pub family: Sides<Family>,
    pub generated: bool,
    /// Whether the column's values are unique, both before and after a plan.
    pub distinct: bool,
}

impl Relation {
    pub fn key(&self) -> &Column {
        &self.columns[0]
    }
}

impl Column {
    pub fn is_integer(&self) -> bool {
        self.family.all(|family| *family == Family::Integer)
    }

    pub fn is_ordered(&self) -> bool {
        self.family.all(Family::is_ordered)
    }

    /// Draws a condition that every row satisfies.
    pub fn condition(&self, rng: &mut SchemaRng) -> Sides<String> {
        let variant = rng.drawn(|rng| rng.between(0, 11));
        Sides::from_fn(|side| self.family[side].condition(&self.name[side], side, variant[side]))
    }
}
