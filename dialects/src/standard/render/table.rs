//! `CREATE TABLE`.

use ddlplan_model::{Bundle, Item, Kind, Relation, Step, Validity};
use ddlplan_render::{Clauses, Parts, Result, Statements, block};

use super::Renderer;
use super::constraint::validity;
use crate::standard::constraints::can_use_index;
use crate::standard::read::{KIND, PERIOD};

impl Renderer<'_> {
    /// Creates a table, restores its rows if it is being rebuilt, and then adds its indexes and the constraints that
    /// cannot be declared inline.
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
        let shares_index = |item| {
            self.engine.profile.blockers.for_new_twin_index.include(item)
                && indexes.iter().any(|index| can_use_index(item, *index))
        };
        // A self-referencing foreign key may need an index that is created later, and rows may be restored in any
        // order.
        let is_self_referencing =
            |item| matches!(item, Item::ForeignKey(_, key) if key.definition.table == table.name);
        let is_late = |item| {
            validity(item) != Validity::Valid
                || shares_index(item)
                || (is_self_referencing(item) && (rebuilt_table.is_some() || !indexes.is_empty()))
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
            statements.extend(self.restore_rows(tables, &columns)?);
        }
        for part in indexes.into_iter().chain(late) {
            statements.extend(match part {
                Item::Index(container, index) if part.kind() == Kind::Index => {
                    vec![self.create_index(container, index)]
                }
                _ => self.add_to_new_table(part)?,
            });
        }
        // The copy is dropped last, once every row has passed the new table's constraints.
        if let Some(tables) = rebuilt_table {
            statements.extend(self.drop_copy(tables.old)?);
        }
        Ok(statements)
    }
}
