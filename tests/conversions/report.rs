//! Compares the outcome for each value with the plan's hazards, and counts the mismatches.

use std::collections::BTreeMap;

use anyhow::{Result, ensure};
use ddlplan::{Hazard, Level};

#[derive(Clone, Debug, PartialEq)]
pub enum Outcome {
    Survives,
    Fails,
    Becomes(String),
    /// The row is gone.
    Vanishes,
}

pub struct Observation {
    pub before: String,
    pub outcome: Outcome,
    /// Whether a hazard's query finds the row, or raises an error on it.
    pub is_found: bool,
}

/// What a pair of types must satisfy, in addition to having a hazard for every value that changes.
#[derive(Clone, Copy)]
pub struct Expectations {
    /// Whether a query must find each value that changes. Without a query, `apply` always refuses the cast.
    pub has_query: bool,
    /// Whether a blocking `lossy-cast` must be justified by some value that fails or changes.
    pub has_witness: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Fault {
    /// A value changes, and no hazard blocks.
    Silent,
    /// A value changes, but the hazard only says that the step may fail.
    Misdescribed,
    /// A value changes, and no query finds it.
    Missed,
    /// A query finds a value that survives.
    FalseAlarm,
    /// `lossy-cast` blocks the change, although every value survives.
    NeedlessBlock,
}

#[derive(Default)]
pub struct Report {
    pairs: usize,
    values: usize,
    changed: usize,
    failed: usize,
    failures_found: usize,
    /// The affected values, keyed by fault and pair of types.
    faults: BTreeMap<(Fault, String), Vec<String>>,
}

impl Report {
    pub fn add(
        &mut self,
        pair: &str,
        hazards: &[&Hazard],
        observations: &[Observation],
        expected: Expectations,
    ) {
        let blocking: Vec<_> = hazards.iter().filter(|hazard| hazard.level() == Level::Block).collect();
        let raises = |rule: &str| blocking.iter().any(|hazard| hazard.rule() == rule);
        let says = |words: &str| blocking.iter().any(|hazard| hazard.message().contains(words));
        let announces_changes = raises("lossy-cast") || raises("change-charset") || says("rounds values");
        let unpadded = |text: &str| text.replace([' ', '{', '}', '"'], "");
        let mut note = |fault, value| self.faults.entry((fault, pair.to_owned())).or_default().push(value);
        for Observation { before, outcome, is_found } in observations {
            let fault = match outcome {
                Outcome::Survives => is_found.then_some(Fault::FalseAlarm),
                Outcome::Fails => None,
                _ if blocking.is_empty() => Some(Fault::Silent),
                _ if raises("volatile-storage") => None,
                Outcome::Becomes(after)
                    if announces_changes || (unpadded(before) == unpadded(after) && says("spaces")) =>
                {
                    (!is_found && expected.has_query).then_some(Fault::Missed)
                }
                _ => Some(Fault::Misdescribed),
            };
            if let Some(fault) = fault {
                note(fault, format!("{:.40} {:.50}", format!("{before:?}"), format!("{outcome:?}")));
            }
        }
        let is_harmless = observations.iter().all(|seen| seen.outcome == Outcome::Survives);
        if raises("lossy-cast") && is_harmless && expected.has_witness {
            note(Fault::NeedlessBlock, String::new());
        }

        self.pairs += 1;
        for Observation { outcome, is_found, .. } in observations {
            self.values += 1;
            self.changed += usize::from(matches!(outcome, Outcome::Becomes(_) | Outcome::Vanishes));
            self.failed += usize::from(*outcome == Outcome::Fails);
            self.failures_found += usize::from(*outcome == Outcome::Fails && *is_found);
        }
    }

    pub fn finish(self, title: &str) -> Result<()> {
        let Self { pairs, values, changed, failed, failures_found, faults } = self;
        let silent: Vec<_> = faults.iter().filter(|((fault, _), _)| *fault == Fault::Silent).collect();
        println!(
            "{title}: {pairs} pairs, {values} values; {failed} fail ({failures_found} found beforehand), \
             {changed} change; silent changes: {} values in {} pairs",
            silent.iter().map(|(_, values)| values.len()).sum::<usize>(),
            silent.len()
        );
        ensure!(changed > 0 && changed + failed < values, "the samples do not reach every outcome");
        let line = |((fault, pair), values): (&(Fault, String), &Vec<String>)| {
            format!("{fault:?} {pair}: {}", values[..values.len().min(5)].join("; "))
        };
        ensure!(faults.is_empty(), "\n{}", faults.iter().map(line).collect::<Vec<_>>().join("\n"));
        Ok(())
    }
}
