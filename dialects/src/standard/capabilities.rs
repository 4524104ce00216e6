//! What changes in place, and what has to make way for that.

use ddlplan_model::{
    Column, Event, Item, Kind, ObjectId, Pair, Relation, Rename, Schema, Side, Step, Verbatim,
};
use ddlplan_plan::{Capabilities, ChangeStrategy};

use super::Standard;
use super::constraints::{constraints, is_twin};
use super::forms::Form;
use super::profile::Upkeep;
use super::ways::Way;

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
            (Item::Column(_, old), Item::Column(_, new)) => self.way(Pair::new(old, new)) != Way::Recompute,
            // The old one may not suit the column's new type.
            (Item::Default(table, old, _), Item::Default(_, new, _)) => {
                !capabilities.names_defaults
                    && Item::Column(table, old).same_definition(Item::Column(table, new))
            }
            (Item::Sequence(old), Item::Sequence(new)) => {
                let counters = Pair::new(&old.definition, &new.definition);
                !counters.differs(|own| &own.data_type)
                    && self.profile.sequences.changes(counters, &words.negation).is_some()
            }
            (Item::Routine(old), Item::Routine(new)) => {
                words.replace_program.is_some() && self.outcome(old) == self.outcome(new)
            }
            (_, Item::Trigger(..)) => words.replace_program.is_some(),
            (Item::Verbatim(old), Item::Verbatim(new)) => {
                new.statements.starts_with(&old.statements) || self.upkeep(new) == Upkeep::Replace
            }
            _ => false,
        };
        if is_in_place { ChangeStrategy::InPlace } else { ChangeStrategy::Replace }
    }

    fn blocks_alter(&self, change: Pair<Item<'_>>, dependent: Item<'_>) -> bool {
        match (change.old, change.new) {
            (Item::Column(table, old), Item::Column(_, new)) if table.table().is_some() => {
                let columns = Pair::new(old, new);
                match self.way(columns) {
                    Way::InPlace => {
                        old.needs_conversion_to(new) && self.lifted_for_retype(columns).include(dependent)
                    }
                    // The copy gets these itself.
                    Way::Copy => !matches!(dependent, Item::NotNull(..) | Item::Default(..)),
                    Way::Recompute | Way::RemakeTable => false,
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

    /// A table or column without a statement for it is an error, where anything else is dropped and created.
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
        let lifted = &self.profile.lifted;
        let is_own_part =
            dependent.container().is_some_and(|_| dependent.id().top_level() == rename.ids.old.top_level());
        match rename.kind {
            _ if rename.changes_only_case() && !self.profile.names.naming.others.matters() => false,
            Kind::Column => lifted.for_column_rename.include(dependent),
            Kind::Table | Kind::View => {
                lifted.for_table_rename.include(dependent)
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
        is_redone: &dyn Fn(Side, Item<'_>) -> bool,
    ) -> Vec<Item<'a>> {
        if tables.old.table().is_none() || tables.new.table().is_none() {
            return Vec::new();
        }
        let columns = || {
            tables.old.columns.iter().filter_map(|old| Some(Pair::new(old, tables.new.column(&old.name)?)))
        };
        let is_stuck = |constraint| {
            is_redone(Side::Old, constraint)
                && self.drop_form(constraint).is_none()
                && !self.goes_with_column(constraint, schemas)
        };
        if self.lacks_statement(tables, is_redone)
            || constraints(tables.old).any(is_stuck)
            || columns().any(|pair| pair.old != pair.new && self.way(pair) == Way::RemakeTable)
        {
            return vec![Item::Relation(tables.old)];
        }

        let lifted = &self.profile.lifted;
        let required = columns().filter(|pair| pair.differs(|column: &Column| column.not_null.is_some()));
        let mut displaced: Vec<_> = required
            .flat_map(|pair| schemas.old.dependents(&ObjectId::column(&tables.old.name, &pair.old.name)))
            .collect();
        displaced.retain(|user| lifted.for_nullability.include(*user));
        if self.profile.capabilities.indexes_hold_tables && alters_columns(tables, is_redone) {
            let indexes = tables.old.indexes.iter().map(|index| Item::Index(tables.old, index));
            displaced.extend(indexes.filter(|index| index.kind() == Kind::Index));
        }
        // The update that fills a column's copy would fire them for every row.
        if columns().any(|pair| pair.old != pair.new && self.way(pair) == Way::Copy) {
            let fired =
                tables.old.triggers.iter().filter(|own| own.definition.events.contains(&Event::Update));
            displaced.extend(fired.map(|trigger| Item::Trigger(tables.old, trigger)));
        }
        for (side, kinds) in
            [(Side::Old, &lifted.for_dropped_twin_index), (Side::New, &lifted.for_new_twin_index)]
        {
            let table = tables.on(side);
            for index in table
                .indexes
                .iter()
                .map(|index| Item::Index(table, index))
                .filter(|index| is_redone(side, *index))
            {
                displaced.extend(
                    constraints(tables.old).filter(|own| kinds.include(*own) && is_twin(*own, index)),
                );
            }
        }
        displaced
    }

    fn ordering_constraints(&self, steps: &[&Step<'_>]) -> Vec<(usize, usize)> {
        self.order_within_table(steps)
    }

    fn can_redefine(&self, change: Pair<&Verbatim>) -> bool {
        matches!(self.upkeep(change.new), Upkeep::Remake | Upkeep::Replace)
    }
}

type IsRedone<'f> = &'f dyn Fn(Side, Item<'_>) -> bool;

impl Standard {
    /// Whether the table gains something that it can only be created with.
    fn lacks_statement(&self, tables: Pair<&Relation>, is_redone: IsRedone<'_>) -> bool {
        let capabilities = &self.profile.capabilities;
        let cannot_add = |column: &Column| {
            (!capabilities.adds_identities
                && column.is_auto_numbered()
                && tables.old.column(&column.name).is_none())
                || (!capabilities.adds_generated_columns
                    && column.generated.is_some()
                    && is_redone(Side::New, Item::Column(tables.new, column)))
        };
        tables.new.columns.iter().any(cannot_add)
            || (!self.profile.statements.has(Form::AddConstraint)
                && constraints(tables.new).any(|constraint| is_redone(Side::New, constraint)))
    }
}

/// Whether a column goes, or changes in more than its default. A new one that is required has to be made that.
fn alters_columns(tables: Pair<&Relation>, is_redone: IsRedone<'_>) -> bool {
    let is_altered = |new: &Column| match tables.old.column(&new.name) {
        Some(old) => {
            old.needs_conversion_to(new)
                || old.generated != new.generated
                || old.not_null.is_some() != new.not_null.is_some()
        }
        None => new.not_null.is_some(),
    };
    tables.old.columns.iter().any(|old| is_redone(Side::Old, Item::Column(tables.old, old)))
        || tables.new.columns.iter().any(is_altered)
}
