//! The order of the steps on one table.

use ddlplan_model::{Item, Kind, Name, Pair, Step};

use super::Standard;

impl Standard {
    /// Within a table, what goes comes first, then the changes to columns, then what is new.
    pub(super) fn order_within_table(&self, steps: &[&Step<'_>]) -> Vec<(usize, usize)> {
        let turns: Vec<_> = steps.iter().map(|step| Turn::of(step)).collect();
        let columns: Vec<_> =
            steps.iter().map(|step| step.item().map(columns_of).unwrap_or_default()).collect();
        let mut pairs = Vec::new();
        for (first, second) in
            (0..steps.len()).flat_map(|first| (0..steps.len()).map(move |second| (first, second)))
        {
            if self.profile.capabilities.indexes_hold_tables && makes_way(steps[first], steps[second]) {
                pairs.push((first, second));
                continue;
            }
            let (Some(earlier), Some(later)) = (turns[first], turns[second]) else { continue };
            let compete = matches!(
                (earlier, later),
                (Turn::DropTrigger, Turn::Alter) | (Turn::Alter, Turn::AddTrigger)
            ) || ((Turn::DropForeignKey..=Turn::DropIndex).contains(&earlier)
                && (Turn::AddIndex..=Turn::AddForeignKey).contains(&later));
            if earlier < later
                && (compete || columns[first].iter().any(|name| columns[second].contains(name)))
            {
                pairs.push((first, second));
            }
        }
        pairs
    }
}

/// Whether `first` has to come before `second` where any index stops a change to any column.
fn makes_way(first: &Step<'_>, second: &Step<'_>) -> bool {
    let is_index = |step: &Step<'_>| step.item().is_some_and(|item| item.kind() == Kind::Index);
    let is_column = |step: &Step<'_>| matches!(step.item(), Some(Item::Column(..) | Item::NotNull(..)));
    (matches!(first, Step::Drop(_)) && is_index(first) && is_column(second))
        || (is_column(first) && matches!(second, Step::Create(_)) && is_index(second))
}

/// The order of the steps that touch one column. Statements that restate a column's type or nullability count on it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Turn {
    DropTrigger,
    DropForeignKey,
    DropKey,
    DropIndex,
    DropRule,
    /// An identity keeps its column from taking nulls.
    DropIdentity,
    DropNotNull,
    Alter,
    AddRule,
    AddIndex,
    AddKey,
    AddForeignKey,
    AddTrigger,
}

impl Turn {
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
