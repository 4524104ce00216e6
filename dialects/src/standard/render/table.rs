//! `CREATE TABLE`.

use ddlplan_model::{Bundle, Item, Kind, Relation, Step, Validity};
use ddlplan_render::{Clauses, Parts, Result, Statements, block};

use super::Scribe;
use super::constraint::validity;
use crate::standard::constraints::is_twin;
use crate::standard::read::{KIND, PERIOD};

impl Scribe<'_> {
    /// With its rows, if they wait in a copy, and then with its indexes and the constraints that have to follow those.
    pub(super) fn create_table<'a>(
        self,
        table: &'a Relation,
        bundle: &Bundle<'a>,
        parts: &mut Parts<'a>,
    ) -> Result<Statements> {
        let (mut columns, mut elements) = (Vec::new(), Vec::new());
        for part in parts.take_where(|part| matches!(part, Item::Column(..))) {
            if let Item::Column(container, column) = part {
                elements.push(self.definition(container, column, parts)?);
                columns.push(column);
            }
        }
        let rebuilt_table = Step::Create(bundle.clone()).rebuilt_table();
        let indexes = parts.take_where(|part| part.kind() == Kind::Index);
        let has_twin = |item| {
            self.engine.profile.lifted.for_new_twin_index.include(item)
                && indexes.iter().any(|index| is_twin(item, *index))
        };
        // It may rest on a key that comes later, and rows may have to come in any order.
        let is_to_itself =
            |item| matches!(item, Item::ForeignKey(_, key) if key.definition.table == table.name);
        let is_late = |item| {
            validity(item) != Validity::Valid
                || has_twin(item)
                || (is_to_itself(item) && (rebuilt_table.is_some() || !indexes.is_empty()))
        };
        let mut constraints = parts.take_where(|part| part.kind() == Kind::Constraint);
        constraints
            .sort_by_key(|part| (!matches!(part, Item::Index(..)), matches!(part, Item::ForeignKey(..))));
        let (late, listed): (Vec<_>, Vec<_>) = constraints.into_iter().partition(|item| is_late(*item));
        elements.extend(listed.into_iter().map(|item| self.constraint(item)));

        let options = &table.storage.options;
        elements.extend(options.get(PERIOD).map(ToString::to_string));
        let opening = Clauses::new("CREATE")
            .maybe(options.get(KIND).map(|kind| &**kind))
            .then("TABLE")
            .then(self.writer.qualified(&table.name));
        let clauses = options.iter().filter(|(key, _)| ![KIND, PERIOD].contains(&key.as_str()));
        let mut statements =
            vec![clauses.fold(opening.then(block(&elements)), |all, (_, clause)| all.then(&**clause)).end()];

        if let Some(tables) = rebuilt_table {
            statements.extend(self.bring_rows_back(tables, &columns)?);
        }
        for part in indexes.into_iter().chain(late) {
            statements.extend(match part {
                Item::Index(container, index) if part.kind() == Kind::Index => {
                    vec![self.create_index(container, index)]
                }
                _ => self.add_to_new_table(part)?,
            });
        }
        // Only now is it certain that the new table takes every row.
        if let Some(tables) = rebuilt_table {
            statements.extend(self.drop_copy(tables.old)?);
        }
        Ok(statements)
    }
}
