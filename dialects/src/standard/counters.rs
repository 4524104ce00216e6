//! The options of sequences and identities, with each engine's defaults.

use ddlplan_model::{DataType, Pair, SequenceDefinition};
use ddlplan_read::grammar::{Limit, SequenceOptions};
use serde::Deserialize;

/// The cache size that stands for `NO CACHE`.
pub const UNCACHED: i128 = 1;

#[derive(Deserialize)]
#[serde(rename_all = "kebab-case", deny_unknown_fields)]
pub struct CounterRules {
    /// The data type of a sequence that declares none.
    #[serde(rename = "type")]
    pub data_type: String,
    /// The maximum number of digits, on engines where the data type does not set the limit.
    pub digits: Option<u32>,
    start: Start,
    floor: Floor,
    cache: i64,
    separator: String,
    /// The options that can be altered in place.
    alterable: Vec<Setting>,
    /// The text that precedes each option in an `ALTER`.
    setter: String,
}

#[derive(Clone, Copy, PartialEq, Deserialize)]
#[serde(rename_all = "kebab-case")]
enum Start {
    Zero,
    One,
    AtFloor,
}

/// The default for the bound that a counter moves away from: `MINVALUE` if it ascends, `MAXVALUE` if it descends.
#[derive(Clone, Copy, Deserialize)]
#[serde(rename_all = "kebab-case")]
enum Floor {
    One,
    /// The bound is 1, or the start value if that is lower. For a descending counter this is mirrored.
    OneOrStart,
    Start,
    OfType,
}

#[derive(Clone, Copy, PartialEq, Deserialize)]
#[serde(rename_all = "kebab-case")]
enum Setting {
    Start,
    Increment,
    Min,
    Max,
    Cache,
    Cycle,
}

impl CounterRules {
    /// Returns the definition of a new counter, using the engine's defaults for options that are not `stated`.
    pub fn define(
        &self,
        data_type: DataType,
        limits: (i128, i128),
        stated: &SequenceOptions,
    ) -> SequenceDefinition {
        let increment = stated.increment.unwrap_or(1);
        let (one, near, far) = if increment < 0 { (-1, limits.1, limits.0) } else { (1, limits.0, limits.1) };
        let (stated_floor, ceiling) =
            if increment < 0 { (stated.max, stated.min) } else { (stated.min, stated.max) };
        let floor = stated_floor.and_then(Limit::value).unwrap_or(match (self.floor, stated.start) {
            (Floor::OfType, _) => near,
            (Floor::Start, Some(start)) => start,
            (Floor::OneOrStart, Some(start)) if start.signum() != one => start,
            _ => one,
        });
        let ceiling = ceiling.and_then(Limit::value).unwrap_or(far);
        let (min, max) = if increment < 0 { (ceiling, floor) } else { (floor, ceiling) };
        let start = stated.start.unwrap_or(match self.start {
            Start::Zero if (min..=max).contains(&0) => 0,
            Start::One if (min..=max).contains(&1) => 1,
            _ => floor,
        });
        let (cache, cycle) = (stated.cache.unwrap_or(self.cache.into()), stated.cycle.unwrap_or(false));
        SequenceDefinition { data_type, limits, start, increment, min, max, cache, cycle }
    }

    pub fn apply_options(&self, counter: &mut SequenceDefinition, stated: &SequenceOptions) {
        stated.alter_with(counter, |counter| {
            let default = self.with(
                counter,
                &SequenceOptions { increment: Some(counter.increment), ..SequenceOptions::default() },
            );
            (default.min, default.max)
        });
    }

    fn with(&self, counter: &SequenceDefinition, stated: &SequenceOptions) -> SequenceDefinition {
        self.define(counter.data_type.clone(), counter.limits, stated)
    }

    /// Returns the SQL options that define `counter`, omitting the defaults.
    pub fn options(&self, counter: &SequenceDefinition, negation: &str) -> String {
        let mut stated = SequenceOptions {
            increment: Some(counter.increment).filter(|increment| *increment != 1),
            cache: Some(counter.cache).filter(|cache| *cache != self.cache.into()),
            cycle: counter.cycle.then_some(true),
            ..SequenceOptions::default()
        };
        // Two passes are needed, because the defaults of the start and the bounds depend on each other.
        for _ in 0..2 {
            stated.start = stated
                .start
                .or((self.with(counter, &stated).start != counter.start).then_some(counter.start));
            let so_far = self.with(counter, &stated);
            stated.min = stated.min.or((so_far.min != counter.min).then_some(Limit::At(counter.min)));
            stated.max = stated.max.or((so_far.max != counter.max).then_some(Limit::At(counter.max)));
        }
        spell(&stated, negation).join(&self.separator)
    }

    /// Returns the `ALTER` options that turn the old counter into the new, which are empty if nothing changes. Returns
    /// `None` if the counter must be recreated. A changed start value is ignored if it cannot be altered, since a
    /// counter in use has already moved past it.
    pub fn changes(&self, counters: Pair<&SequenceDefinition>, negation: &str) -> Option<String> {
        let mut is_possible = true;
        let mut changed = |setting, value: fn(&SequenceDefinition) -> i128| {
            let (differs, is_alterable) = (counters.differs(value), self.alterable.contains(&setting));
            is_possible &= !differs || is_alterable || setting == Setting::Start;
            (differs && is_alterable).then(|| value(counters.new))
        };
        let follows_type = |bound: fn(&SequenceDefinition) -> (i128, i128)| {
            !self.alterable.contains(&Setting::Max)
                && [counters.old, counters.new]
                    .into_iter()
                    .all(|counter| bound(counter).0 == bound(counter).1)
        };
        let stated = SequenceOptions {
            start: changed(Setting::Start, |counter| counter.start),
            increment: changed(Setting::Increment, |counter| counter.increment),
            min: (!follows_type(|counter| (counter.min, counter.limits.0)))
                .then(|| changed(Setting::Min, |counter| counter.min))
                .flatten()
                .map(Limit::At),
            max: (!follows_type(|counter| (counter.max, counter.limits.1)))
                .then(|| changed(Setting::Max, |counter| counter.max))
                .flatten()
                .map(Limit::At),
            cache: changed(Setting::Cache, |counter| counter.cache),
            cycle: changed(Setting::Cycle, |counter| counter.cycle.into()).map(|cycle| cycle != 0),
            ..SequenceOptions::default()
        };
        let options: Vec<_> =
            spell(&stated, negation).into_iter().map(|option| format!("{}{option}", self.setter)).collect();
        is_possible.then(|| options.join(" "))
    }

    /// Updates an identity's counter as the engine does when the column's type changes.
    pub fn follow_type(&self, counter: &mut SequenceDefinition, data_type: DataType, limits: (i128, i128)) {
        if self.alterable.contains(&Setting::Max) {
            (counter.data_type, counter.limits) = (data_type, limits);
        } else {
            counter.retype(data_type, limits);
        }
    }
}

fn spell(stated: &SequenceOptions, negation: &str) -> Vec<String> {
    let option = |words: &str, value: Option<i128>| value.map(|value| format!("{words} {value}"));
    let cache = stated.cache.map(|cache| match cache {
        UNCACHED => format!("{negation}CACHE"),
        0 => "CACHE".to_owned(),
        size => format!("CACHE {size}"),
    });
    let options = [
        option("START WITH", stated.start),
        option("INCREMENT BY", stated.increment),
        option("MINVALUE", stated.min.and_then(Limit::value)),
        option("MAXVALUE", stated.max.and_then(Limit::value)),
        stated.cycle.map(|cycle| format!("{}CYCLE", if cycle { "" } else { negation })),
        cache,
    ];
    options.into_iter().flatten().collect()
}
