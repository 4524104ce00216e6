//! Provides the locks, conversions and queries that the hazard rules need.

use ddlplan_model::{
    Blocked, Column, Conversion, Impact, Item, Lock, Pair, Phase, Schema, Step, Validity, ValueType, Work,
    string_literal,
};
use ddlplan_render::list;
use ddlplan_review::Risks;

use super::Standard;
use super::alter_method::AlterMethod;
use super::forms::Form;
use super::profile::{Retypes, TableAlias};
use super::template::Placeholder;
use super::types::Family;

impl Risks for Standard {
    fn conversion(&self, columns: Pair<&Column>, _: Pair<&Schema>) -> Conversion {
        self.effect(columns.map(|column| &column.data_type))
    }

    fn impacts(&self, step: &Step<'_>, _: Phase<'_>, _: Pair<&Schema>) -> Vec<Impact> {
        let Some(table) = step.item().and_then(Item::relation).filter(|table| table.table().is_some()) else {
            return Vec::new();
        };
        let scan_if = |validity| if validity == Validity::Valid { Work::Scan } else { Work::Catalog };
        let work = match (step, step.item()) {
            _ if step.transfer().is_some() => Work::Copy,
            (Step::Comment(_) | Step::Grants(_), _) => return Vec::new(),
            (Step::Create(_), Some(Item::Index(..))) => Work::IndexBuild,
            (Step::Create(_), Some(Item::NotNull(..))) => Work::Scan,
            (Step::Create(_), Some(Item::Check(_, check))) => scan_if(check.definition.validity),
            (Step::Create(_), Some(Item::ForeignKey(_, key))) => scan_if(key.definition.validity),
            (Step::Create(_), Some(Item::Column(_, column))) if column.is_auto_numbered() => Work::Rewrite,
            (Step::Alter(Pair { old: Item::Column(_, old), .. }), Some(Item::Column(_, new))) => {
                self.column_work(Pair::new(old, new))
            }
            _ => Work::Catalog,
        };
        let blocks = if work == Work::IndexBuild { Blocked::Writes } else { Blocked::ReadsAndWrites };
        let lock = Lock {
            blocks,
            mode: if blocks == Blocked::Writes { "a shared table lock" } else { "an exclusive table lock" },
        };
        vec![Impact { table: table.name.clone(), lock, work }]
    }

    fn lossy_cast_condition(&self, value: &str, columns: Pair<&Column>, _: Pair<&Schema>) -> Option<String> {
        let types = columns.map(|column| &column.data_type);
        if types.new.labels().next().is_some() {
            return Some(format!(
                "{value} NOT IN ({})",
                list(types.new.labels().map(|label| string_literal(label)))
            ));
        }
        let (old, new) = (self.value_type(types.old)?, self.value_type(types.new)?);
        let round_trip = || format!("CAST(CAST({value} AS {}) AS {}) <> {value}", types.new, types.old);
        match new {
            ValueType::Text { length, .. } | ValueType::Binary { length, .. } => {
                let form = if self.family(types.new) == Family::Text {
                    Form::TextLength
                } else {
                    Form::BinaryLength
                };
                Some(format!("{} > {}", self.fragment(form, self.converted(value, types))?, length?))
            }
            _ if old.is_number()
                && let Some((_, max)) = new.bounds() =>
            {
                let min = if let ValueType::Integer { min, .. } = new { min } else { -max };
                let beyond = format!("{value} <= {} OR {value} >= {}", min - 1, max + 1);
                Some(match old.conversion_to(new) {
                    Conversion::Lossy => {
                        format!("CASE WHEN {beyond} THEN 1 WHEN {} THEN 1 ELSE 0 END = 1", round_trip())
                    }
                    _ => beyond,
                })
            }
            ValueType::Boolean if old.is_number() => Some(format!("{value} NOT IN (0, 1)")),
            _ if old.conversion_to(new) == Conversion::Lossy => Some(round_trip()),
            _ => {
                let tried = self.profile.statements.get(Form::FailedCast)?.first()?;
                let cast = self.converted(value, types);
                Some(tried.fill(&[
                    (Placeholder::Value, value.to_owned()),
                    (Placeholder::Type, types.new.to_string()),
                    (Placeholder::Definition, cast),
                ]))
            }
        }
    }

    fn converted_value(
        &self,
        value: &str,
        old: Option<&Column>,
        column: &Column,
        _: Pair<&Schema>,
    ) -> Option<String> {
        column.data_type.scalar()?;
        Some(match old {
            Some(old) => self.converted(value, Pair::new(&old.data_type, &column.data_type)),
            None => format!("CAST({value} AS {})", column.data_type),
        })
    }

    fn before_table_alias(&self) -> &'static str {
        match self.profile.words.table_alias {
            TableAlias::WithAs => " AS ",
            TableAlias::Bare => " ",
        }
    }

    fn advances_counter(&self, step: &Step<'_>) -> bool {
        match step {
            _ if self.profile.statements.has(Form::AdvanceIdentity) => true,
            Step::Alter(Pair { old: Item::Column(_, old), .. }) => old.is_auto_numbered(),
            _ => self.profile.capabilities.identity_follows_inserts,
        }
    }
}

impl Standard {
    fn column_work(&self, columns: Pair<&Column>) -> Work {
        let types = columns.map(|column| &column.data_type);
        match self.alter_method(columns) {
            AlterMethod::InPlace
                if !columns.old.needs_conversion_to(columns.new) || self.is_longer(types) =>
            {
                Work::Catalog
            }
            AlterMethod::InPlace if self.profile.capabilities.retypes == Retypes::Widening => {
                if self.effect(types) == Conversion::Safe { Work::Catalog } else { Work::Scan }
            }
            _ => Work::Rewrite,
        }
    }
}
