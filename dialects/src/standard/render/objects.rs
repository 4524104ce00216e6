//! Views, programs and sequences, and changing an object in place.

use ddlplan_model::{
    CheckOption, Firing, Item, ObjectId, Pair, Relation, Routine, RoutineBody, Sequence, Timing, Trigger,
    Verbatim,
};
use ddlplan_render::{Clauses, Result, Statements, list, unsupported};

use super::Renderer;
use crate::standard::forms::Form;
use crate::standard::read::{HEAD, TAIL};
use crate::standard::template::Placeholder;

impl Renderer<'_> {
    pub(super) fn alter(self, change: Pair<Item<'_>>) -> Result<Statements> {
        let (profile, id) = (&self.engine.profile, change.new.id());
        let (view_verb, program_verb) =
            (profile.words.replace_view.as_deref(), profile.words.replace_program.as_deref());
        match (change.old, change.new) {
            (Item::Column(table, old), Item::Column(_, new)) if table.table().is_some() => {
                self.alter_column(change.new.relation().unwrap_or(table), Pair::new(old, new))
            }
            (_, Item::Default(table, column, _)) => self.set_default(table, column),
            (Item::Relation(old), Item::Relation(new)) if new.table().is_some() => Ok(self.change_clauses(
                &profile.clauses.table,
                &id,
                Pair::new(&old.storage.options, &new.storage.options),
            )),
            (_, Item::Relation(view)) if let Some(verb) = view_verb => {
                Ok(self.view(verb, view).into_iter().collect())
            }
            (_, Item::Routine(routine)) if let Some(verb) = program_verb => {
                Ok(self.routine(verb, routine).into_iter().collect())
            }
            (Item::Trigger(_, old), Item::Trigger(_, new)) if let Some(verb) = program_verb => {
                let is_reenabled =
                    old.definition.firing == Firing::Disabled && new.definition.firing == Firing::Enabled;
                let enabling =
                    if is_reenabled { self.fill(Form::EnableTrigger, &id, Vec::new())? } else { Vec::new() };
                Ok([self.trigger(verb, &id, &new.definition)?, enabling].concat())
            }
            (Item::Sequence(old), Item::Sequence(new)) => {
                let options = profile
                    .sequences
                    .changes(Pair::new(&old.definition, &new.definition), &profile.words.negation);
                let options = options.filter(|options| !options.is_empty());
                options.map_or(Ok(Vec::new()), |options| {
                    self.fill(Form::AlterSequence, &id, vec![(Placeholder::Options, options)])
                })
            }
            (Item::Verbatim(old), Item::Verbatim(new)) => Ok(restated(Pair::new(old, new))),
            _ => Err(unsupported("change", &change.new.target())),
        }
    }

    pub(super) fn view(self, verb: &str, relation: &Relation) -> Option<String> {
        let (view, options) = (relation.view()?, &relation.storage.options);
        let columns = list(relation.local_columns().map(|column| self.writer.name(&column.name)));
        let check_option = view.check_option.map(|option| {
            if option == CheckOption::Local { "\nWITH LOCAL CHECK OPTION" } else { "\nWITH CHECK OPTION" }
        });
        let statement = Clauses::new(verb)
            .then(self.writer.target(&Item::Relation(relation).target()))
            .maybe(view.names_columns.then(|| format!("({columns})")))
            .maybe(options.get(HEAD).map(|head| &**head))
            .then(format!("AS\n{}", view.query.text()));
        Some(statement.maybe(check_option).maybe(options.get(TAIL).map(|tail| format!("\n{tail}"))).end())
    }

    pub(super) fn routine(self, verb: &str, routine: &Routine) -> Option<String> {
        let RoutineBody::Program(program) = &routine.definition.body else { return None };
        let (text, kind) = (program.code.text(), routine.kind().noun().to_ascii_uppercase());
        Some(format!(
            "{verb} {kind} {}{}{text}",
            self.writer.qualified(&routine.name),
            if text.starts_with('(') { "" } else { " " }
        ))
    }

    pub(super) fn trigger(self, verb: &str, id: &ObjectId, trigger: &Trigger) -> Result<Statements> {
        let timing = match trigger.timing {
            _ if trigger.omitted_clauses.timing => "FOR",
            Timing::Before => &self.engine.profile.words.before,
            other => other.keyword(),
        };
        let events = self.writer.events(trigger, &self.engine.profile.words.between_events);
        let values = vec![
            (Placeholder::Verb, verb.to_owned()),
            (Placeholder::Moment, format!("{timing} {events}")),
            (Placeholder::Body, trigger.body().map(|body| body.code.text().to_owned()).unwrap_or_default()),
        ];
        let disabling = if trigger.firing == Firing::Disabled {
            self.fill(Form::DisableTrigger, id, Vec::new())?
        } else {
            Vec::new()
        };
        Ok([self.fill(Form::CreateTrigger, id, values)?, disabling].concat())
    }

    pub(super) fn create_sequence(self, sequence: &Sequence) -> Result<Statements> {
        let (rules, counter) = (&self.engine.profile.sequences, &sequence.definition);
        let is_default = counter.data_type.to_string().eq_ignore_ascii_case(&rules.data_type);
        let options = Clauses::default()
            .maybe((!is_default).then(|| format!("AS {}", counter.data_type)))
            .then(rules.options(counter, &self.engine.profile.words.negation));
        self.fill(
            Form::CreateSequence,
            &Item::Sequence(sequence).id(),
            vec![(Placeholder::Options, options.end())],
        )
    }
}

/// Returns the appended statements if nothing else changed. Otherwise returns all of them, with `OR REPLACE`.
fn restated(Pair { old, new }: Pair<&Verbatim>) -> Statements {
    let texts = |from| new.statements.iter().skip(from).map(|statement| statement.text.0.clone());
    if new.statements.starts_with(&old.statements) {
        return texts(old.statements.len()).collect();
    }
    let mut statements: Statements = texts(0).collect();
    if let Some(first) = statements
        .first_mut()
        .filter(|first| !first.split_whitespace().nth(1).is_some_and(|word| word.eq_ignore_ascii_case("OR")))
    {
        first.insert_str("CREATE".len(), " OR REPLACE");
    }
    statements
}
