//! Constraints and indexes.

use ddlplan_model::{
    Check, Deferral, ForeignKey, Index, IndexKind, Item, Matching, Name, Named, ReferentialAction, Relation,
    Validity,
};

use crate::{Clauses, Writer};

impl Writer<'_> {
    /// Returns `CONSTRAINT name …`, if `item` is a constraint.
    pub fn constraint(&self, item: Item<'_>) -> Option<String> {
        let body = match item {
            Item::Check(_, check) | Item::DomainCheck(_, check) => check_body(check),
            Item::ForeignKey(_, key) => self.foreign_key(&key.definition),
            Item::Index(_, index) => self.key_constraint(index)?,
            _ => return None,
        };
        Some(self.constraint_name(Some(item.part_name()?)).then(body).end())
    }

    fn foreign_key(&self, key: &ForeignKey) -> Clauses {
        Clauses::new(format!("FOREIGN KEY {}", self.key_columns(key, &key.columns)))
            .then(self.references(key))
    }

    fn key_columns(&self, key: &ForeignKey, names: &[Name]) -> String {
        match names.split_last().filter(|_| key.temporal) {
            Some((period, others)) => format!("({}, PERIOD {})", self.names(others), self.name(period)),
            None => format!("({})", self.names(names)),
        }
    }

    /// Returns `CONSTRAINT name`, or nothing for an unnamed constraint.
    pub fn constraint_name(&self, name: Option<&Name>) -> Clauses {
        Clauses::default().maybe(name.map(|name| format!("CONSTRAINT {}", self.name(name))))
    }

    /// Returns the `REFERENCES` clause of a foreign key and the clauses that follow it.
    pub fn references(&self, key: &ForeignKey) -> Clauses {
        Clauses::new(format!("REFERENCES {}", self.qualified(&key.table)))
            .maybe((!key.referenced.is_empty()).then(|| self.key_columns(key, &key.referenced)))
            .when(key.matching == Matching::Full, "MATCH FULL")
            .maybe(self.action(&key.on_update).map(|action| format!("ON UPDATE {action}")))
            .maybe(self.action(&key.on_delete).map(|action| format!("ON DELETE {action}")))
            .maybe(deferral(key.deferral))
            .maybe(validity(key.validity))
    }

    fn action(&self, action: &ReferentialAction) -> Option<String> {
        let (words, columns) = match action {
            _ if *action == self.dialect.default_action() => return None,
            ReferentialAction::NoAction => ("NO ACTION", &[][..]),
            ReferentialAction::Restrict => ("RESTRICT", &[][..]),
            ReferentialAction::Cascade => ("CASCADE", &[][..]),
            ReferentialAction::SetNull(columns) => ("SET NULL", &columns[..]),
            ReferentialAction::SetDefault(columns) => ("SET DEFAULT", &columns[..]),
        };
        Some(
            Clauses::new(words)
                .maybe((!columns.is_empty()).then(|| format!("({})", self.names(columns))))
                .end(),
        )
    }

    fn key_constraint(&self, index: &Index) -> Option<Clauses> {
        let definition = &index.definition;
        let opening = match definition.kind {
            IndexKind::PrimaryKey => Clauses::new("PRIMARY KEY"),
            IndexKind::UniqueConstraint => {
                Clauses::new("UNIQUE").when(!definition.nulls_distinct, "NULLS NOT DISTINCT")
            }
            IndexKind::Exclusion => Clauses::new("EXCLUDE").maybe(self.method(index)),
            IndexKind::Plain | IndexKind::Unique | IndexKind::FullText | IndexKind::Spatial => return None,
        };
        let keys =
            Clauses::new(self.keys(&definition.keys)).when(definition.temporal, "WITHOUT OVERLAPS").end();
        let predicate =
            definition.predicate.as_ref().map(|predicate| format!("WHERE ({})", predicate.text()));
        Some(
            opening
                .then(format!("({keys})"))
                .then(self.dialect.index_clauses(self, index))
                .maybe(predicate)
                .maybe(deferral(definition.deferral)),
        )
    }

    /// Returns the statement that adds an index or key constraint to `table`. `on` is the SQL that names the table.
    pub fn add_index(&self, table: &Relation, index: &Index, on: &str) -> String {
        if let Some(constraint) = self.constraint(Item::Index(table, index)) {
            return format!("ALTER TABLE {on} ADD {constraint}");
        }
        self.create_index(index, &format!("{} ON {on}", self.name(&index.name)))
    }

    /// Returns a `CREATE INDEX` statement. `heading` is the text between `INDEX` and the index's method.
    pub fn create_index(&self, index: &Index, heading: &str) -> String {
        Clauses::new("CREATE")
            .when(index.definition.kind == IndexKind::Unique, "UNIQUE")
            .then(format!("INDEX {heading}"))
            .maybe(self.method(index))
            .then(format!("({})", self.keys(&index.definition.keys)))
            .then(self.dialect.index_clauses(self, index))
            .maybe(index.definition.predicate.as_ref().map(|predicate| format!("WHERE {}", predicate.text())))
            .end()
    }

    fn method(&self, index: &Index) -> Option<String> {
        index.definition.method.as_ref().map(|method| format!("USING {}", self.name(method)))
    }
}

fn check_body(check: &Named<Check>) -> Clauses {
    let Check { condition, inheritable, validity: stated } = &check.definition;
    Clauses::new(format!("CHECK ({})", condition.text()))
        .when(!inheritable, "NO INHERIT")
        .maybe(validity(*stated))
}

pub fn deferral(deferral: Deferral) -> Option<&'static str> {
    match deferral {
        Deferral::NotDeferrable => None,
        Deferral::InitiallyImmediate => Some("DEFERRABLE"),
        Deferral::InitiallyDeferred => Some("DEFERRABLE INITIALLY DEFERRED"),
    }
}

fn validity(validity: Validity) -> Option<&'static str> {
    match validity {
        Validity::Valid => None,
        Validity::NotValid => Some("NOT VALID"),
        Validity::NotEnforced => Some("NOT ENFORCED"),
    }
}
