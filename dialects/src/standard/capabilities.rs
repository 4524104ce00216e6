//! Which changes can be made in place, and which dependent objects must be dropped and recreated for them.

use ddlplan_model::{
    Column, Event, Item, Kind, ObjectId, Pair, Relation, Rename, Schema, Side, Step, Verbatim,
};
use ddlplan_plan::{Capabilities, ChangeStrategy};

use super::Standard;
use super::alter_method::AlterMethod;
use super::constraints::{can_use_index, constraints};
use super::forms::Form;
use super::profile::UnmodelledSupport;

impl Capabilities for Standard {
    fn change_strategy(&self, change: Pair<Item<'_>>) -> ChangeStrategy {
        let (words, capabilities) = (&self.profile.words, &self.profile.capabilities);
        let is_in_place = match (change.old, change.new) {
            (Item::Relation(old), Item::Relation(new)) if new.kind() == Kind::Table => {
                self.profile.clauses.table.can_change(&old.storage.options, &new.storage.options)
            }
            (Item::Relation(old), new) => {
                words.replace_view.is_some() && new.kind() == Kind::View && old.indexes.is_empty()
            }
            (Item::Column(_, old), Item::Column(_, new)) => {
                self.alter_method(Pair::new(old, new)) != AlterMethod::Recompute
            }
            // The old default may not be valid for the column's new type.
            (Item::Default(table, old, _), Item::Default(_, new, _)) => {
                !capabilities.names_defaults
                    && Item::Column(table, old).same_definition(Item::Column(table, new))
            }
            (Item::Sequence(old), Item::Sequence(new)) => {
                let counters = Pair::new(&old.definition, &new.definition);
                !counters.differs(|counter| &counter.data_type)
                    && self.profile.sequences.changes(counters, &words.negation).is_some()
            }
            (Item::Routine(old), Item::Routine(new)) => {
                words.replace_program.is_some() && self.return_kind(old) == self.return_kind(new)
            }
            (_, Item::Trigger(..)) => words.replace_program.is_some(),
            (Item::Verbatim(old), Item::Verbatim(new)) => {
                new.statements.starts_with(&old.statements)
                    || self.unmodelled_support(new) == UnmodelledSupport::Replace
            }
            _ => false,
        };
        if is_in_place { ChangeStrategy::InPlace } else { ChangeStrategy::Replace }
    }

    fn blocks_alter(&self, change: Pair<Item<'_>>, dependent: Item<'_>) -> bool {
        match (change.old, change.new) {
            (Item::Column(table, old), Item::Column(_, new)) if table.table().is_some() => {
                let columns = Pair::new(old, new);
                match self.alter_method(columns) {
                    AlterMethod::InPlace => {
                        old.needs_conversion_to(new) && self.retype_blockers(columns).include(dependent)
                    }
                    // Copying the column carries over its default and `NOT NULL`.
                    AlterMethod::Copy => !matches!(dependent, Item::NotNull(..) | Item::Default(..)),
                    AlterMethod::Recompute | AlterMethod::RebuildTable => false,
                }
            }
            (Item::Relation(old), Item::Relation(new)) => {
                let is_bound = self.profile.capabilities.tracks_programs
                    || dependent.relation().is_some_and(|user| !user.storage.options.is_empty());
                dependent.kind() == Kind::View
                    && old.view().is_some()
                    && (is_bound || !old.column_names().eq(new.column_names()))
            }
            // An engine refuses to change a function that a table's own definition calls.
            (Item::Routine(_), _) => {
                matches!(dependent, Item::Check(..) | Item::Default(..) | Item::Column(..))
            }
            _ => false,
        }
    }

    fn views_block_column_drops(&self) -> bool {
        self.profile.capabilities.views_block_column_drops
    }

    fn can_drop_separately(&self, part: Item<'_>) -> bool {
        part.kind() != Kind::Constraint || self.drop_form(part).is_some()
    }

    /// Always allows renaming a table, a table's column or a namespace, so that a missing template is an error. Any
    /// other object without a rename template is dropped and recreated.
    fn can_rename(&self, item: Item<'_>) -> bool {
        let has = |form| self.profile.statements.has(form);
        match item.kind() {
            Kind::Table => true,
            Kind::Column => item.relation().is_some_and(|container| container.table().is_some()),
            Kind::View => has(Form::RenameView),
            Kind::Index => has(Form::RenameIndex),
            Kind::Constraint => has(Form::RenameConstraint) && !item.is_anonymous(),
            Kind::Sequence => has(Form::RenameSequence),
            Kind::Namespace => true,
            _ => false,
        }
    }

    fn blocks_rename(&self, rename: &Rename, dependent: Item<'_>, _: &Schema) -> bool {
        let blockers = &self.profile.blockers;
        let is_own_part =
            dependent.container().is_some_and(|_| dependent.id().top_level() == rename.ids.old.top_level());
        match rename.kind {
            _ if rename.changes_only_case() && !self.profile.names.naming.others.matters() => false,
            Kind::Column => blockers.for_column_rename.include(dependent),
            Kind::Table | Kind::View => {
                blockers.for_table_rename.include(dependent)
                    && (is_own_part || !matches!(dependent, Item::Check(..)))
            }
            Kind::Sequence => dependent.id().top_level() != rename.ids.old,
            _ => false,
        }
    }

    fn items_to_recreate<'a>(
        &self,
        tables: Pair<&'a Relation>,
        schemas: Pair<&'a Schema>,
        is_dropped_or_created: &dyn Fn(Side, Item<'_>) -> bool,
    ) -> Vec<Item<'a>> {
        if tables.old.table().is_none() || tables.new.table().is_none() {
            return Vec::new();
        }
        let columns = || {
            tables.old.columns.iter().filter_map(|old| Some(Pair::new(old, tables.new.column(&old.name)?)))
        };
        let is_undroppable = |constraint| {
            is_dropped_or_created(Side::Old, constraint)
                && self.drop_form(constraint).is_none()
                && !self.is_dropped_with_column(constraint, schemas)
        };
        if self.lacks_statement(tables, is_dropped_or_created)
            || constraints(tables.old).any(is_undroppable)
            || columns()
                .any(|pair| pair.old != pair.new && self.alter_method(pair) == AlterMethod::RebuildTable)
        {
            return vec![Item::Relation(tables.old)];
        }

        let blockers = &self.profile.blockers;
        let required = columns().filter(|pair| pair.differs(|column: &Column| column.not_null.is_some()));
        let mut to_recreate: Vec<_> = required
            .flat_map(|pair| schemas.old.dependents(&ObjectId::column(&tables.old.name, &pair.old.name)))
            .collect();
        to_recreate.retain(|user| blockers.for_nullability.include(*user));
        if self.profile.capabilities.indexes_hold_tables && alters_columns(tables, is_dropped_or_created) {
            let indexes = tables.old.indexes.iter().map(|index| Item::Index(tables.old, index));
            to_recreate.extend(indexes.filter(|index| index.kind() == Kind::Index));
        }
        // The `UPDATE` that fills the new column would fire the update triggers for every row.
        if columns().any(|pair| pair.old != pair.new && self.alter_method(pair) == AlterMethod::Copy) {
            let fired = tables
                .old
                .triggers
                .iter()
                .filter(|trigger| trigger.definition.events.contains(&Event::Update));
            to_recreate.extend(fired.map(|trigger| Item::Trigger(tables.old, trigger)));
        }
        for (side, kinds) in
            [(Side::Old, &blockers.for_dropped_twin_index), (Side::New, &blockers.for_new_twin_index)]
        {
            let table = tables.on(side);
            for index in table
                .indexes
                .iter()
                .map(|index| Item::Index(table, index))
                .filter(|index| is_dropped_or_created(side, *index))
            {
                to_recreate
                    .extend(constraints(tables.old).filter(|constraint| {
                        kinds.include(*constraint) && can_use_index(*constraint, index)
                    }));
            }
        }
        to_recreate
    }

    fn ordering_constraints(&self, steps: &[&Step<'_>]) -> Vec<(usize, usize)> {
        self.order_within_table(steps)
    }

    fn can_redefine(&self, change: Pair<&Verbatim>) -> bool {
        matches!(
            self.unmodelled_support(change.new),
            UnmodelledSupport::Recreate | UnmodelledSupport::Replace
        )
    }
}

type IsDroppedOrCreated<'f> = &'f dyn Fn(Side, Item<'_>) -> bool;

impl Standard {
    /// Returns whether the table gains a column or constraint that no `ALTER TABLE` of this dialect can add.
    fn lacks_statement(
        &self,
        tables: Pair<&Relation>,
        is_dropped_or_created: IsDroppedOrCreated<'_>,
    ) -> bool {
        let capabilities = &self.profile.capabilities;
        let cannot_add = |column: &Column| {
            (!capabilities.adds_identities
                && column.is_auto_numbered()
                && tables.old.column(&column.name).is_none())
                || (!capabilities.adds_generated_columns
                    && column.generated.is_some()
                    && is_dropped_or_created(Side::New, Item::Column(tables.new, column)))
        };
        tables.new.columns.iter().any(cannot_add)
            || (!self.profile.statements.has(Form::AddConstraint)
                && constraints(tables.new).any(|constraint| is_dropped_or_created(Side::New, constraint)))
    }
}

/// Returns whether a column is dropped, or changes in more than its default. A new `NOT NULL` column counts, because it
/// is altered after it is added.
fn alters_columns(tables: Pair<&Relation>, is_dropped_or_created: IsDroppedOrCreated<'_>) -> bool {
    let is_altered = |new: &Column| match tables.old.column(&new.name) {
        Some(old) => {
            old.needs_conversion_to(new)
                || old.generated != new.generated
                || old.not_null.is_some() != new.not_null.is_some()
        }
        None => new.not_null.is_some(),
    };
    tables.old.columns.iter().any(|old| is_dropped_or_created(Side::Old, Item::Column(tables.old, old)))
        || tables.new.columns.iter().any(is_altered)
}
