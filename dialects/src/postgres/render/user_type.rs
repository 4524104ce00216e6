//! Enums, composite types and domains.

use ddlplan_model::{Column, Item, LabelAddition, Pair, TypeBody, UserType, Validity, string_literal};
use ddlplan_render::{Clauses, Parts, Statements, Writer, block, default_clause, list};

pub fn create(writer: &Writer<'_>, user_type: &UserType, parts: &mut Parts<'_>) -> String {
    let name = writer.qualified(&user_type.name);
    match &user_type.body {
        TypeBody::Enum(labels) => format!(
            "CREATE TYPE {name} AS ENUM ({})",
            list(labels.iter().map(|label| string_literal(&label.name)))
        ),
        TypeBody::Composite(attributes) => {
            parts.take_where(|part| matches!(part, Item::Attribute(..)));
            format!(
                "CREATE TYPE {name} AS {}",
                block(&attributes.iter().map(|column| attribute(writer, column)).collect::<Vec<_>>())
            )
        }
        TypeBody::Domain(domain) => {
            let has_default = !parts.take_where(|part| matches!(part, Item::DomainDefault(..))).is_empty();
            let checks = parts.take_where(|part| match part {
                Item::DomainCheck(_, check) => check.definition.validity == Validity::Valid,
                _ => false,
            });
            let opening = Clauses::new(format!("CREATE DOMAIN {name} AS {}", writer.data_type(&domain.base)))
                .maybe(writer.collation(domain.collation.as_deref()))
                .when(domain.not_null, "NOT NULL")
                .maybe(
                    domain.default.as_ref().filter(|_| has_default).map(|value| default_clause(value.text())),
                );
            let checks = checks.into_iter().filter_map(|check| writer.constraint(check));
            checks.fold(opening, |statement, check| statement.then(format!("\n    {check}"))).end()
        }
    }
}

fn attribute(writer: &Writer<'_>, attribute: &Column) -> String {
    Clauses::new(writer.name(&attribute.name))
        .then(writer.data_type(&attribute.data_type))
        .maybe(writer.collation(attribute.collation.as_deref()))
        .end()
}

pub fn add_attribute(writer: &Writer<'_>, container: &UserType, new: &Column) -> String {
    format!("ALTER TYPE {} ADD ATTRIBUTE {}", writer.qualified(&container.name), attribute(writer, new))
}

pub fn alter_not_null(writer: &Writer<'_>, domain: &UserType) -> String {
    let verb = if domain.domain().is_some_and(|domain| domain.not_null) { "SET" } else { "DROP" };
    format!("ALTER DOMAIN {} {verb} NOT NULL", writer.qualified(&domain.name))
}

/// Returns the statements that add enum labels. They are committed before the rest of the plan, so they use `IF NOT
/// EXISTS` to let a failed plan run again.
pub fn add_labels(writer: &Writer<'_>, LabelAddition { user_type, labels }: &LabelAddition) -> Statements {
    let added = labels.new.iter().enumerate().filter(|(_, label)| !labels.old.contains(label));
    let statements = added.map(|(position, label)| {
        let next = labels.new[position..].iter().find(|later| labels.old.contains(later));
        Clauses::new(format!(
            "ALTER TYPE {} ADD VALUE IF NOT EXISTS {}",
            writer.qualified(user_type),
            string_literal(label)
        ))
        .maybe(next.map(|next| format!("BEFORE {}", string_literal(next))))
        .end()
    });
    statements.collect()
}

/// Returns `DROP DEFAULT` for a new domain that should have no default but would copy one from its base domain.
pub fn drop_copied_default(writer: &Writer<'_>, user_type: &UserType) -> Option<String> {
    let base = &user_type.domain().filter(|domain| domain.default.is_none())?.base;
    let Pair { old, new } =
        writer.schemas.map(|schema| schema.domain_of(base).is_some_and(|base| base.default.is_some()));
    (old || new).then(|| format!("ALTER DOMAIN {} DROP DEFAULT", writer.qualified(&user_type.name)))
}
