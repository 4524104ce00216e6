//! Makes random choices for the old and the new version of a schema at once.

use std::ops::{BitAnd, Index};

use fastrand::Rng;

#[derive(Clone, Copy, PartialEq)]
pub enum Side {
    Old,
    New,
}

#[derive(Clone, Copy, PartialEq)]
pub struct Sides<T> {
    pub old: T,
    pub new: T,
}

/// The sides on which an object exists.
pub type Presence = Sides<bool>;

impl<T> Sides<T> {
    pub fn from_fn(mut value: impl FnMut(Side) -> T) -> Self {
        Self { old: value(Side::Old), new: value(Side::New) }
    }

    pub fn all(&self, test: impl Fn(&T) -> bool) -> bool {
        test(&self.old) && test(&self.new)
    }
}

impl<T: Clone> Sides<T> {
    pub fn same(value: T) -> Self {
        Self { old: value.clone(), new: value }
    }
}

impl<T> Index<Side> for Sides<T> {
    type Output = T;

    fn index(&self, side: Side) -> &T {
        match side {
            Side::Old => &self.old,
            Side::New => &self.new,
        }
    }
}

impl Presence {
    pub const BOTH: Self = Self { old: true, new: true };

    /// Whether the object exists on both sides, and so keeps its rows. Any other object starts empty when created.
    pub fn on_both_sides(self) -> bool {
        self == Self::BOTH
    }
}

impl BitAnd for Presence {
    type Output = Self;

    fn bitand(self, other: Self) -> Self {
        Self::from_fn(|side| self[side] && other[side])
    }
}

/// An object's name on each side, as SQL spells it.
pub type Name = Sides<String>;

impl Name {
    /// Returns the rename hint for the end of the object's line, or an empty string if it needs none.
    pub fn hint(&self, side: Side) -> String {
        if side == Side::New && self.old != self.new {
            format!(" -- @renamed from={}", self.old)
        } else {
            String::new()
        }
    }

    pub fn prefixed(&self, prefix: &str) -> Self {
        Self::from_fn(|side| format!("{prefix}{}", self[side]))
    }
}

/// Lays out the items of a list one to a line, each with its hint after the comma.
pub fn lines(items: impl IntoIterator<Item = (String, String)>) -> String {
    let mut items = items.into_iter().peekable();
    let mut text = String::new();
    while let Some((item, hint)) = items.next() {
        let comma = if items.peek().is_some() { "," } else { "" };
        text += &format!("    {item}{comma}{hint}\n");
    }
    text
}

pub struct SchemaRng {
    source: Rng,
    /// The percentage of choices that are drawn again for the new side.
    edit_rate: u32,
    names_given: u32,
    /// The character that the engine quotes identifiers with.
    quote: char,
}

impl SchemaRng {
    pub fn new(seed: u64, quote: char) -> Self {
        let mut rng = Self { source: Rng::with_seed(seed), edit_rate: 0, names_given: 0, quote };
        rng.edit_rate = *rng.pick(&[3, 8, 15, 30]);
        rng
    }

    /// Draws a number in an inclusive range. It is a `u32`, so that a seed has the same result on every platform.
    pub fn between(&mut self, least: u32, most: u32) -> u32 {
        self.source.u32(least..=most)
    }

    pub fn percent(&mut self, chance: u32) -> bool {
        self.between(1, 100) <= chance
    }

    pub fn pick<'a, T>(&mut self, choices: &'a [T]) -> &'a T {
        &choices[self.source.u32(..choices.len() as u32) as usize]
    }

    pub fn pick_where<'a, T>(&mut self, choices: &'a [T], suits: impl Fn(&T) -> bool) -> Option<&'a T> {
        let suitable: Vec<_> = choices.iter().filter(|choice| suits(choice)).collect();
        (!suitable.is_empty()).then(|| *self.pick(&suitable))
    }

    pub fn edits(&mut self) -> bool {
        self.percent(self.edit_rate)
    }

    pub fn drawn<T: Clone>(&mut self, mut draw: impl FnMut(&mut Self) -> T) -> Sides<T> {
        let old = draw(self);
        let new = if self.edits() { draw(self) } else { old.clone() };
        Sides { old, new }
    }

    pub fn varied<T: Clone>(&mut self, choices: &[T]) -> Sides<T> {
        self.drawn(|rng| rng.pick(choices).clone())
    }

    /// Picks one of `choices` a quarter of the time, and `None` otherwise. An edit may draw again for the new side.
    pub fn seldom<T: Clone>(&mut self, choices: &[T]) -> Sides<Option<T>> {
        self.drawn(|rng| rng.percent(25).then(|| rng.pick(choices).clone()))
    }

    /// Draws an optional clause, which is an empty string when absent.
    pub fn clause(&mut self, choices: &[&'static str]) -> Sides<&'static str> {
        let clause = self.seldom(choices);
        Sides::from_fn(|side| clause[side].unwrap_or(""))
    }

    /// Shuffles `items`. Both sides get the same items, but an edit may change their order.
    pub fn shuffled<'a, T>(&mut self, items: &'a [T]) -> Sides<Vec<&'a T>> {
        let ranks: Vec<_> = items.iter().map(|_| self.drawn(|rng| rng.between(0, 99))).collect();
        Sides::from_fn(|side| {
            let mut ranked: Vec<_> = items.iter().zip(&ranks).collect();
            ranked.sort_by_key(|(_, rank)| rank[side]);
            ranked.into_iter().map(|(item, _)| item).collect()
        })
    }

    pub fn presence(&mut self) -> Presence {
        if !self.edits() {
            return Presence::BOTH;
        }
        let added = self.percent(55);
        Presence { old: !added, new: added }
    }

    /// Returns a name that is unique in the schema. Some names need quotes, and some are so long that the names
    /// generated from them are truncated.
    pub fn name(&mut self, stem: &str) -> String {
        self.names_given += 1;
        let (number, quote) = (self.names_given, self.quote);
        match self.between(1, 16) {
            1 => format!("{quote}{}-{number}{quote}", stem.to_uppercase()),
            2 => format!("{stem}_{number}_with_a_name_that_goes_on_and_on_and_on"),
            _ => format!("{stem}_{number}"),
        }
    }

    pub fn renamable(&mut self, stem: &str) -> Name {
        let old = self.name(stem);
        let new = if self.edits() && self.percent(60) { self.name(stem) } else { old.clone() };
        Name { old, new }
    }
}
