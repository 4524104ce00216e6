//! Writes the statements that create a schema in the target, and reports what they leave out.

mod column;
mod comment;
mod foreign_key;
mod index;
mod supporting_objects;
mod table;
mod view;

use ddlplan_model::{
    Diagnostic, IdentityGeneration, Item, Name, Object, ObjectId, Part, QualifiedName, Relation, Schema,
    Sequence, in_source_order,
};
use ddlplan_read::Reading;
use rustc_hash::FxHashSet;

use self::foreign_key::Cascades;
pub(crate) use self::supporting_objects::TriggerPlaceholders;
use crate::expression::Translated;
use crate::findings::{Findings, Topic, Translatable, Unsupported};
use crate::job::Job;
use crate::names::{PartName, PartNames};
use crate::options::Group;
use crate::portable::Feature;
use crate::recognise::Counter;
use crate::script::{SqlFragment, TranslatedScript};
use crate::selection::Treatment;

pub(crate) struct Writer<'j> {
    job: &'j Job<'j>,
    part_names: PartNames<'j>,
    cascades: Cascades,
    script: TranslatedScript,
    pub findings: Findings<'j>,
}

impl<'j> Writer<'j> {
    pub fn new(job: &'j Job<'j>) -> Self {
        Self {
            job,
            part_names: PartNames::new(job),
            cascades: Cascades::default(),
            script: TranslatedScript::default(),
            findings: Findings::new(job.target_name),
        }
    }

    pub fn schema(&mut self) {
        let (job, empty) = (self.job, self.job.source.empty_schema());
        // Sort by name, so that nothing depends on the order of the source's statements.
        let mut objects: Vec<_> = job.schema.objects().collect();
        objects.sort_by_key(|(id, object)| {
            (object.item().relation().is_some_and(|relation| relation.view().is_some()), *id)
        });
        self.namespaces(&objects);
        for (id, object) in objects {
            let item = object.item();
            if job.behaviours.is_supporting_object(item) {
                continue;
            }
            match (object, job.treatment(item)) {
                (Object::Relation(table), Treatment::Supplied) => self.supplied_relation_indexes(table),
                (_, Treatment::Excluded | Treatment::Supplied) | (Object::Type(_), _) => {}
                (Object::Namespace(_), _) => self.namespace_grants(item, empty.item(id)),
                (Object::Extension(_), _) => self.findings.warn(item, "is left out"),
                (Object::Sequence(sequence), _) => self.sequence(sequence),
                (Object::Relation(relation), _) => match relation.view() {
                    Some(view) => self.view(relation, view),
                    None => self.table(relation),
                },
                (Object::Routine(_) | Object::Event(_), _) => self.findings.refuse(item, procedural_code()),
                (Object::DefaultGrants(_), _) => {
                    self.findings.refuse(item, Unsupported::new("roles belong to a server"))
                }
                (Object::Verbatim(_), _) => {
                    self.findings.refuse(item, Unsupported::new("it is not modelled"))
                }
            }
        }
    }

    pub fn add(&mut self, fragments: &[SqlFragment]) {
        fragments.iter().for_each(|fragment| self.script.add(fragment));
    }

    pub fn has_statements(&self) -> bool {
        !self.script.is_empty()
    }

    /// Applies the statements and the user's SQL to `start`, and returns the resulting schema.
    pub fn read_onto(self, start: &Schema) -> Result<Reading, Vec<Diagnostic>> {
        let Findings { errors, warnings, .. } = self.findings;
        if !errors.is_empty() {
            return Err(in_source_order(errors));
        }
        let (job, context) = (self.job, format!("in the translation to {}: ", self.job.target_name));
        let mut reading = self
            .script
            .read_onto(start, job.target, job.file_count, job.own, &context)
            .map_err(|problem| vec![problem])?;
        reading.warnings = in_source_order([warnings, reading.warnings].concat());
        Ok(reading)
    }

    /// Creates the namespaces that contain a translated relation or sequence.
    fn namespaces(&mut self, objects: &[(&ObjectId, &Object)]) {
        let (job, mut seen) = (self.job, FxHashSet::<&Name>::default());
        for (id, object) in objects.iter().filter(|(_, object)| job.translates(object.item())) {
            let (ObjectId::Relation(name) | ObjectId::Sequence(name)) = id else { continue };
            let Some(namespace) = name.namespace.as_ref().filter(|namespace| seen.insert(namespace)) else {
                continue;
            };
            let item = job.schema.item(&ObjectId::Namespace(namespace.clone())).unwrap_or(object.item());
            if !job.to.has(Feature::Namespaces) {
                let loss = format!("becomes a prefix of the names in it, as in {}", job.names.object(name));
                self.findings.warn_once(Topic::Namespaces, item, loss);
            } else if let Some(translated) = job.names.object(name).namespace {
                let former = match item {
                    Item::Namespace(declared) => job.names.former_locals(&declared.meta),
                    _ => Vec::new(),
                };
                let fragment = SqlFragment::new(
                    item.origin(),
                    format!("CREATE SCHEMA {}", job.names.quote(&translated)),
                );
                self.script.add(&fragment.with_former_names(ObjectId::Namespace(translated), &former));
            }
        }
    }

    /// Reports a namespace's grants. Dumps restate the default schema's grants, which the target sets itself, so those
    /// are at most a warning.
    fn namespace_grants(&mut self, item: Item<'_>, initial: Option<Item<'_>>) {
        match initial.and_then(Item::meta).zip(item.meta()) {
            Some((initial, declared))
                if initial.grants != declared.grants && !self.job.excludes(Group::Grants) =>
            {
                self.findings.warn(item, "has the grants that the server gives it");
            }
            Some(_) => {}
            None => self.refuse_grants(item),
        }
    }

    fn refuse_grants(&mut self, item: Item<'_>) {
        let has_grants = |part: &Item<'_>| part.meta().is_some_and(|meta| !meta.grants.is_empty());
        if !self.job.excludes(Group::Grants) && item.flatten().iter().any(has_grants) {
            self.findings.refuse_attached(item, "grants", Group::Grants);
        }
    }

    fn sequence(&mut self, sequence: &Sequence) {
        let (item, names) = (Item::Sequence(sequence), &self.job.names);
        self.refuse_grants(item);
        self.warn_lost_comment(item);
        let counter = Counter::new(IdentityGeneration::ByDefault, &sequence.definition);
        match self.create_sequence(
            item,
            &names.object(&sequence.name),
            &names.former_objects(&sequence.meta),
            &counter,
        ) {
            Ok(fragment) => self.script.add(&fragment),
            // A default that uses the sequence is reported separately, as an error.
            Err(_) => self.findings.warn(item, "is left out, as there are no sequences"),
        }
    }

    fn create_sequence(
        &mut self,
        item: Item<'_>,
        name: &QualifiedName,
        former: &[QualifiedName],
        counter: &Counter,
    ) -> Translatable<SqlFragment> {
        let create =
            self.job.to.sequences.create.given().ok_or_else(|| Unsupported::no_counterpart("a sequence"))?;
        self.warn_about_counter(item, counter, &[create]);
        let sql = counter.fill(create, &self.job.names.quote_qualified(name));
        Ok(SqlFragment::new(item.origin(), sql).with_former_names(ObjectId::Sequence(name.clone()), former))
    }

    /// Reports an error for each hand-written trigger, rule and policy of `relation`.
    fn refuse_triggers_and_policies(&mut self, relation: &Relation) {
        let job = self.job;
        for item in Item::Relation(relation).flatten() {
            let unsupported = match item {
                Item::Trigger(_, trigger) if !trigger.definition.inherited => procedural_code(),
                Item::Rule(..) | Item::Policy(..) => {
                    Unsupported::no_counterpart(format_args!("a {}", item.kind()))
                }
                _ => continue,
            };
            if !job.behaviours.is_supporting_object(item) && job.translates(item) {
                self.findings.refuse(item, unsupported);
            }
        }
    }

    /// Returns a translated expression of `item` and reports its warnings, or reports its error.
    fn expression(&mut self, item: Item<'_>, result: Translatable<Translated>) -> Option<Translated> {
        let translated = self.findings.ok_or_report(item, self.job.check_dependencies(item).and(result))?;
        translated.caveats.iter().for_each(|caveat| self.findings.warn(item, caveat));
        Some(translated)
    }

    /// Returns a fragment that creates a column, a constraint or an index of `table`.
    fn part(
        &self,
        table: &Relation,
        part: Part,
        name: &PartName,
        item: Item<'_>,
        sql: String,
    ) -> SqlFragment {
        let id = ObjectId::part(&self.job.names.object(&table.name), part, &name.name);
        SqlFragment::new(item.origin(), sql).with_former_names(id, &name.former)
    }

    /// Returns a fragment that creates a table or a view.
    fn relation(&self, relation: &Relation, sql: String) -> SqlFragment {
        let names = &self.job.names;
        SqlFragment::new(*relation.meta.origin, sql).with_former_names(
            ObjectId::Relation(names.object(&relation.name)),
            &names.former_objects(&relation.meta),
        )
    }
}

fn procedural_code() -> Unsupported {
    Unsupported::new("procedural code is not translated")
}

/// Joins the non-empty clauses with spaces.
fn clauses(all: impl IntoIterator<Item = Option<String>>) -> String {
    all.into_iter().flatten().filter(|clause| !clause.is_empty()).collect::<Vec<_>>().join(" ")
}
