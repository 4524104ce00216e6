//! Writes the clauses and supporting objects that implement a column's behaviour in the target.
//!
//! A supporting object is named after its table and column, and its former names are derived from theirs. The ordinary
//! schema comparison therefore creates, renames and drops it with the column.

use ddlplan_model::{
    Column, IdentityGeneration, Item, ObjectId, Part, QualifiedName, Relation, Signature, TypeBody, ValueType,
};

use super::Writer;
use super::table::Parts;
use crate::Portable;
use crate::findings::{Translatable, Unsupported};
use crate::options::Role;
use crate::portable::{Feature, NumberedKey};
use crate::recognise::{AutoTimestamp, Counter};
use crate::script::SqlFragment;
use crate::supplied::Class;
use crate::template::Template;
use crate::types::{Content, Stored};

/// The values of the placeholders in a trigger's template, as SQL.
#[derive(Default)]
pub(crate) struct TriggerPlaceholders {
    pub name: String,
    pub qualified_name: String,
    pub table: String,
    pub sequence: String,
    pub column: String,
    pub others: String,
    pub same_key: String,
}

impl TriggerPlaceholders {
    /// Returns the values that depend on the columns. `spell` returns `None` for a column that the trigger should
    /// ignore.
    pub fn of_columns(
        table: &Relation,
        column: &Column,
        portable: &Portable,
        spell: impl Fn(&Column) -> Option<String>,
    ) -> Self {
        let others =
            table.columns.iter().filter(|other| other.name != column.name && other.generated.is_none());
        let key = table.primary_key().into_iter().flat_map(|key| key.definition.columns());
        let matches = key.filter_map(|name| {
            Some(portable.on_update.same_key.fill(&[("key", &spell(table.column(name)?)?)]))
        });
        Self {
            column: spell(column).unwrap_or_default(),
            others: others.filter_map(&spell).collect::<Vec<_>>().join(", "),
            same_key: matches.collect::<Vec<_>>().join(" AND "),
            ..Self::default()
        }
    }

    pub fn fill(&self, template: &Template) -> String {
        template.fill(&[
            ("name", &self.name),
            ("qualified-name", &self.qualified_name),
            ("table", &self.table),
            ("sequence", &self.sequence),
            ("column", &self.column),
            ("others", &self.others),
            ("same-key", &self.same_key),
        ])
    }
}

impl Writer<'_> {
    /// Returns the column's auto-numbering clause. If the target has none, adds a sequence and a trigger to `parts`.
    pub(super) fn numbering(
        &mut self,
        table: &Relation,
        column: &Column,
        parts: &mut Parts,
    ) -> Option<String> {
        let (job, item) = (self.job, Item::Column(table, column));
        let (counter, forms) = (job.behaviours.of_column(table, column).counter.as_ref()?, &job.to.numbering);
        if job.excludes_behaviour(item) {
            return None;
        }
        let Some(clause) = forms.clause.given() else {
            let fragments = self.sequence_and_trigger(table, column, counter);
            parts.after.extend(self.findings.ok_or_report_behaviour(item, fragments)?);
            return None;
        };
        self.warn_about_counter(item, counter, &[clause, &forms.table_option]);
        parts.options.extend((counter.start != 1).then(|| counter.fill(&forms.table_option, "")));
        let clause = counter.fill(clause, "");
        if forms.key != NumberedKey::WholePrimary {
            return Some(clause);
        }
        let key = table.primary_key().filter(|key| key.definition.columns().eq([&column.name]));
        let key = key.ok_or_else(|| Unsupported::new("only a whole primary key can be numbered there"));
        let key = Item::Index(table, self.findings.ok_or_report_behaviour(item, key)?);
        parts.has_inline_key = true;
        let name = self.part_names.of(table, key, Role::PrimaryKey).name;
        Some(format!("CONSTRAINT {} PRIMARY KEY {clause}", job.names.quote(&name)))
    }

    /// Warns about the counter's settings that `templates` cannot express.
    pub(super) fn warn_about_counter(&mut self, item: Item<'_>, counter: &Counter, templates: &[&Template]) {
        let lacks = |placeholder| !templates.iter().any(|template| template.has(placeholder));
        if counter.start != 1 && lacks("start") {
            self.findings.warn(item, format_args!("counts from 1, not from {}", counter.start));
        }
        if counter.increment != 1 && lacks("increment") {
            self.findings.warn(item, format_args!("counts in steps of 1, not of {}", counter.increment));
        }
        if counter.is_bounded {
            self.findings.warn(item, "counts without its bounds, and does not cycle");
        }
    }

    pub fn sequence_and_trigger(
        &mut self,
        table: &Relation,
        column: &Column,
        counter: &Counter,
    ) -> Translatable<Vec<SqlFragment>> {
        let (job, item) = (self.job, Item::Column(table, column));
        let trigger =
            job.to.numbering.trigger.given().ok_or_else(|| Unsupported::no_counterpart("its numbering"))?;
        let (name, former) = self.supporting_object_name(Role::Sequence, table, column);
        let mut fragments = Vec::new();
        if !job.supplied.has(Class::Sequence, None, &name.name) {
            fragments.push(self.create_sequence(item, &name, &former, counter)?);
        }
        fragments.extend(self.trigger(table, column, None, trigger, job.names.quote_qualified(&name))?);
        Ok(fragments)
    }

    /// Returns the clause that sets the column to the time of each update. If the target has none, adds a trigger to
    /// `parts`.
    pub(super) fn on_update(
        &mut self,
        table: &Relation,
        column: &Column,
        parts: &mut Parts,
    ) -> Option<String> {
        let (job, item) = (self.job, Item::Column(table, column));
        let (auto_timestamp, forms) =
            (job.behaviours.of_column(table, column).auto_timestamp?, &job.to.on_update);
        if job.excludes_behaviour(item) {
            return None;
        }
        if auto_timestamp == AutoTimestamp::Always {
            self.findings
                .warn(item, "keeps a time that an UPDATE gives it, which its trigger would overwrite");
        }
        let content = job.column_content(table, column).ok()?;
        let now = job.now(&content).and_then(|now| match &column.traits().on_update {
            _ if !matches!(content, Content::Value(ValueType::Timestamp { .. })) => {
                Err(unsupported_on_update())
            }
            Some(value) if job.assigned(value, table, column)?.sql != now => Err(unsupported_on_update()),
            _ => Ok(now),
        });
        let now = self.findings.ok_or_report_behaviour(item, now)?;
        if let Some(clause) = forms.clause.given() {
            return Some(clause.fill(&[("now", &now)]));
        }
        let fragments = match forms.trigger.given() {
            Some(trigger) => self.trigger(table, column, forms.function.given(), trigger, String::new()),
            None => Err(Unsupported::no_counterpart("ON UPDATE")),
        };
        parts.after.extend(self.findings.ok_or_report_behaviour(item, fragments)?);
        None
    }

    fn trigger(
        &self,
        table: &Relation,
        column: &Column,
        function: Option<&Template>,
        trigger: &Template,
        sequence: String,
    ) -> Translatable<Vec<SqlFragment>> {
        let (job, item) = (self.job, Item::Column(table, column));
        let (name, former) = self.supporting_object_name(Role::Trigger, table, column);
        if job.supplied.has(Class::Trigger, Some(&job.names.object(&table.name).name), &name.name) {
            return Ok(Vec::new());
        }
        // Two triggers that each listed the other's column would fire each other forever.
        let is_other_timestamp = |other: &Column| {
            other.name != column.name && job.behaviours.of_column(table, other).auto_timestamp.is_some()
        };
        let spell = |other: &Column| {
            (job.translates(Item::Column(table, other)) && !is_other_timestamp(other))
                .then(|| job.names.local_sql(&other.name))
        };
        let placeholders = TriggerPlaceholders {
            name: job.names.quote(&name.name),
            qualified_name: job.names.quote_qualified(&name),
            table: job.names.object_sql(&table.name),
            sequence,
            ..TriggerPlaceholders::of_columns(table, column, job.to, spell)
        };
        let wants =
            |placeholder| function.into_iter().chain([trigger]).any(|template| template.has(placeholder));
        if (wants("same-key") && placeholders.same_key.is_empty())
            || (wants("others") && placeholders.others.is_empty())
        {
            return Err(Unsupported::new("its trigger needs a primary key on other columns to find the row"));
        }
        if job.target.lexicon().dollar_quotes && placeholders.column.contains("$$") {
            return Err(Unsupported::new("the `$$` in its name would end the body of its trigger"));
        }
        let fragment = |template| SqlFragment::new(item.origin(), placeholders.fill(template));
        // A trigger that holds its body names the column there, so it is recreated rather than renamed.
        let Some(function) = function else { return Ok(vec![fragment(trigger)]) };
        let former: Vec<_> = former.into_iter().map(|former| QualifiedName::bare(former.name)).collect();
        let former_functions: Vec<_> =
            former.iter().map(|former| name.sibling(former.name.clone())).collect();
        let trigger_id = ObjectId::part(&job.names.object(&table.name), Part::Trigger, &name.name);
        let function_id = ObjectId::Routine(name, Signature::Inputs(Box::default()));
        Ok(vec![
            fragment(function).with_former_names(function_id, &former_functions),
            fragment(trigger).with_former_names(trigger_id, &former),
        ])
    }

    /// Adds the type or check that restricts a column to the labels of its enum, or to true and false.
    pub(super) fn limit_values(
        &mut self,
        table: &Relation,
        column: &Column,
        stored: &Stored,
        parts: &mut Parts,
    ) {
        let (job, item) = (self.job, Item::Column(table, column));
        let (name, enums, literals) = (job.names.local_sql(&column.name), &job.to.enums, &job.to.literals);
        let labels = match &stored.content {
            Some(Content::Labels(labels)) => job.strings(labels),
            Some(Content::Value(ValueType::Boolean)) if !job.to.has(Feature::BooleanType) => {
                let condition = format!("{name} IN ({}, {})", literals.r#false, literals.r#true);
                return self.column_check(table, column, &condition, parts);
            }
            _ => return,
        };
        let defined = job
            .schema
            .underlying_type(&column.data_type)
            .named()
            .and_then(|type_name| job.schema.user_type(type_name));
        if let Some(TypeBody::Enum(declared)) = defined.map(|user_type| &user_type.body)
            && let Some(renamed) = declared.iter().find(|label| !label.meta.former_names.is_empty())
        {
            self.findings.warn(
                item,
                format_args!("needs an UPDATE for rows that have the old name of '{}'", renamed.name),
            );
        }
        if let Some(create) = enums.create.given() {
            let (type_name, former) = self.supporting_object_name(Role::Enum, table, column);
            if !job.supplied.has(Class::Type, None, &type_name.name) {
                let sql =
                    create.fill(&[("type", &job.names.quote_qualified(&type_name)), ("labels", &labels)]);
                parts.before.push(
                    SqlFragment::new(item.origin(), sql)
                        .with_former_names(ObjectId::Type(type_name), &former),
                );
            }
        } else if enums.inline.given().is_none() {
            let check_name = self.part_names.generate(Role::Enum, table, std::slice::from_ref(&column.name));
            self.add_check(table, item, &check_name, &format!("{name} IN ({labels})"), parts);
        }
    }

    /// Returns a supporting object's name and former names. The name is never altered to avoid a collision, since that
    /// could give one column's counter to another.
    fn supporting_object_name(
        &self,
        role: Role,
        table: &Relation,
        column: &Column,
    ) -> (QualifiedName, Vec<QualifiedName>) {
        let (names, columns) = (&self.job.names, std::slice::from_ref(&column.name));
        (names.pattern_name(role, &table.name, columns), names.former_pattern_names(role, table, columns))
    }
}

impl Counter {
    pub fn fill(&self, template: &Template, sequence: &str) -> String {
        let bounds = match (self.increment > 0, self.start) {
            (true, start @ ..1) => format!(" MINVALUE {start}"),
            (false, start @ 0..) => format!(" MAXVALUE {start}"),
            _ => String::new(),
        };
        template.fill(&[
            ("bounds", &bounds),
            ("sequence", sequence),
            (
                "generation",
                if self.generation == IdentityGeneration::Always { "ALWAYS" } else { "BY DEFAULT" },
            ),
            ("start", &self.start.to_string()),
            ("increment", &self.increment.to_string()),
        ])
    }
}

fn unsupported_on_update() -> Unsupported {
    Unsupported::new("ON UPDATE is translated only where it gives a timestamp the current time")
}
