//! The difference between two definitions, line by line.

use ddlplan_model::Pair;
use similar::{Algorithm, ChangeTag, capture_diff_slices, group_diff_ops};

use super::{ObjectChange, printable};

const CONTEXT: usize = 2;

impl ObjectChange {
    /// Returns the changed lines and their context, with `…` for omitted lines.
    pub(super) fn lines(&self) -> Vec<(ChangeTag, String)> {
        let lines = self
            .definitions
            .as_ref()
            .map(|text| text.as_deref().unwrap_or_default().lines().collect::<Vec<_>>());
        // Ignore trailing commas, since a column gains one when another is added after it.
        let Pair { old, new } = lines
            .as_ref()
            .map(|lines| lines.iter().map(|line| line.trim_end_matches(',')).collect::<Vec<_>>());
        let (mut shown, mut reached) = (Vec::new(), 0);
        for group in group_diff_ops(capture_diff_slices(Algorithm::Patience, &old, &new), CONTEXT) {
            if group.first().is_some_and(|first| first.old_range().start > reached) {
                shown.push((ChangeTag::Equal, "…".to_owned()));
            }
            reached = group.last().map_or(reached, |last| last.old_range().end);
            let changes = group.iter().flat_map(|operation| operation.iter_changes(&lines.old, &lines.new));
            shown.extend(changes.map(|change| {
                (change.tag(), printable(change.new_index().map_or(change.value(), |index| lines.new[index])))
            }));
        }
        shown.extend((reached < old.len()).then(|| (ChangeTag::Equal, "…".to_owned())));
        shown
    }
}
