//! The order of the steps on one table.

use ddlplan_model::{Item, Kind, Name, Pair, Step};

use super::Standard;

impl Standard {
    /// Returns (earlier, later) index pairs that order one table's steps: drops, then column changes, then additions.
    pub(super) fn order_within_table(&self, steps: &[&Step<'_>]) -> Vec<(usize, usize)> {
        let ranks: Vec<_> = steps.iter().map(|step| StepRank::of(step)).collect();
        let columns: Vec<_> =
            steps.iter().map(|step| step.item().map(columns_of).unwrap_or_default()).collect();
        let mut pairs = Vec::new();
        for (first, second) in
            (0..steps.len()).flat_map(|first| (0..steps.len()).map(move |second| (first, second)))
        {
            if self.profile.capabilities.indexes_hold_tables && must_precede(steps[first], steps[second]) {
                pairs.push((first, second));
                continue;
            }
            let (Some(earlier), Some(later)) = (ranks[first], ranks[second]) else { continue };
            let compete = matches!(
                (earlier, later),
                (StepRank::DropTrigger, StepRank::Alter) | (StepRank::Alter, StepRank::AddTrigger)
            ) || ((StepRank::DropForeignKey..=StepRank::DropIndex).contains(&earlier)
                && (StepRank::AddIndex..=StepRank::AddForeignKey).contains(&later));
            if earlier < later
                && (compete || columns[first].iter().any(|name| columns[second].contains(name)))
            {
                pairs.push((first, second));
            }
        }
        pairs
    }
}

/// Returns whether `first` must precede `second` on an engine where any index blocks changes to any column.
fn must_precede(first: &Step<'_>, second: &Step<'_>) -> bool {
    let is_index = |step: &Step<'_>| step.item().is_some_and(|item| item.kind() == Kind::Index);
    let is_column = |step: &Step<'_>| matches!(step.item(), Some(Item::Column(..) | Item::NotNull(..)));
    (matches!(first, Step::Drop(_)) && is_index(first) && is_column(second))
        || (is_column(first) && matches!(second, Step::Create(_)) && is_index(second))
}

/// The order of the steps that affect one column. Statements that restate a column's type or nullability rely on it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum StepRank {
    DropTrigger,
    DropForeignKey,
    DropKey,
    DropIndex,
    DropRule,
    /// An identity must be dropped before its column can become nullable.
    DropIdentity,
    DropNotNull,
    Alter,
    AddRule,
    AddIndex,
    AddKey,
    AddForeignKey,
    AddTrigger,
}

impl StepRank {
    fn of(step: &Step<'_>) -> Option<Self> {
        let either = |dropped, created| Some(if matches!(step, Step::Drop(_)) { dropped } else { created });
        match (step, step.item()?) {
            (Step::Alter(Pair { old: Item::Column(_, old), .. }), Item::Column(_, new)) => {
                Some(if old.is_auto_numbered() && new.not_null.is_none() {
                    Self::DropIdentity
                } else {
                    Self::Alter
                })
            }
            (Step::Create(_) | Step::Drop(_), item) => match item {
                Item::ForeignKey(..) => either(Self::DropForeignKey, Self::AddForeignKey),
                Item::Index(..) if item.kind() == Kind::Constraint => either(Self::DropKey, Self::AddKey),
                Item::Index(..) => either(Self::DropIndex, Self::AddIndex),
                Item::Default(..) | Item::Check(..) => either(Self::DropRule, Self::AddRule),
                Item::Trigger(..) => either(Self::DropTrigger, Self::AddTrigger),
                Item::NotNull(..) => either(Self::DropNotNull, Self::AddRule),
                _ => None,
            },
            _ => None,
        }
    }
}

fn columns_of(item: Item<'_>) -> Vec<Name> {
    match item {
        Item::Column(_, column) | Item::Default(_, column, _) | Item::NotNull(_, column, _) => {
            vec![column.name.clone()]
        }
        other => other.own_columns(),
    }
}
