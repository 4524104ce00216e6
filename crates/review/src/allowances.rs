//! `-- ddlplan: allow RULE [OBJECT]`, and which hazards each such comment accepts.
//!
//! A comment that names its object, or stands on that object's own line, holds for as long as it is
//! there. Any other holds only for the change that adds it, so that one which is left behind never
//! accepts the next loss.

use ddlplan_model::{Diagnostic, DiagnosticExt, Directive, Kind, Name, ObjectId, Origin, Side};

use crate::{Hazard, Policy, RULES, UnknownRule};

pub const MARKER: &str = "ddlplan:";
const FORM: &str = "write `-- ddlplan: allow RULE`, then the object's name if need be, then `: reason`";

/// Which files a comment is in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Source {
    Schema(Side),
    /// One that comes with the change.
    Migration,
}

#[derive(Default)]
pub struct Allowances {
    all: Vec<Allowance>,
    /// The comments that do not do what their authors will think, each with the files that it is in.
    pub warnings: Vec<(Source, Diagnostic)>,
}

struct Allowance {
    rule: &'static str,
    /// Unquoted and in lower case.
    object: Option<String>,
    directive: Directive,
    source: Source,
    is_new: bool,
    is_used: bool,
}

impl Allowances {
    pub fn new(
        directives: impl IntoIterator<Item = (Source, Directive)>,
        default_namespace: Option<&Name>,
    ) -> Self {
        let mut allowances = Self::default();
        directives.into_iter().for_each(|(source, directive)| allowances.read(source, directive));
        let prefix = default_namespace.map(|name| format!("{}.", name.lowercase()));
        for object in allowances.all.iter_mut().filter_map(|own| own.object.as_mut()) {
            *object =
                prefix.as_deref().and_then(|prefix| object.strip_prefix(prefix)).unwrap_or(object).to_owned();
        }

        allowances.cancel_unchanged();
        allowances
    }

    /// Of comments that read the same, the old ones are first those that still stand where they did.
    fn cancel_unchanged(&mut self) {
        let mut earlier: Vec<_> =
            self.all.extract_if(.., |own| own.source == Source::Schema(Side::Old)).collect();
        for may_have_moved in [false, true] {
            for own in self.all.iter_mut().filter(|own| own.is_new && own.source != Source::Migration) {
                let is_it = |old: &Allowance| {
                    (old.rule, &old.directive.text) == (own.rule, &own.directive.text)
                        && (may_have_moved || old.directive.opening_words == own.directive.opening_words)
                };
                own.is_new = earlier.iter().position(is_it).map(|at| earlier.remove(at)).is_none();
            }
        }
        // One on a line of its own may have been left behind by an earlier drop.
        self.all.extend(
            earlier.into_iter().filter(|old| old.directive.line.contains(&old.directive.origin.offset)),
        );
    }

    fn read(&mut self, source: Source, directive: Directive) {
        let mut complain = |message, remedy| {
            if source != Source::Schema(Side::Old) {
                self.warnings.push((source, Diagnostic::at(directive.origin, message, remedy)));
            }
        };
        let Some((rules, object)) = parse(&directive.text) else {
            return complain("ddlplan cannot read this comment".to_owned(), FORM.to_owned());
        };
        for name in rules {
            match (RULES.iter().find(|rule| rule.name == name), Policy::known(name)) {
                (Some(rule), _) => self.all.push(Allowance {
                    rule: rule.name,
                    object: object.clone(),
                    directive: directive.clone(),
                    source,
                    is_new: source != Source::Schema(Side::Old),
                    is_used: false,
                }),
                (_, Ok(_)) => complain(
                    format!("`{name}` is a category, and a comment accepts one rule"),
                    "name the rule".to_owned(),
                ),
                (_, Err(UnknownRule { nearest })) => {
                    complain(format!("there is no rule `{name}`"), format!("the nearest is `{nearest}`"))
                }
            }
        }
    }

    /// For each of `hazards`, the comment that accepts it.
    pub fn accept(&mut self, hazards: &[&Hazard]) -> Vec<Option<(Source, Origin)>> {
        let mut accepted = vec![None; hazards.len()];
        for own in &mut self.all {
            let of_rule: Vec<_> =
                (0..hazards.len()).filter(|at| hazards[*at].rule.name == own.rule).collect();
            let mut covered: Vec<_> =
                of_rule.iter().copied().filter(|at| own.points_at(hazards[*at])).collect();
            if covered.is_empty() && own.is_loose() && own.directive.is_on_statement {
                covered = of_rule.into_iter().filter(|at| own.is_about_holder(hazards[*at])).collect();
            }
            own.is_used = !covered.is_empty();
            covered.into_iter().for_each(|at| accepted[at] = Some((own.source, own.directive.origin)));
        }
        // What is dropped has no line. A comment where it stood counts if there is one for each that it could mean.
        for position in 0..self.all.len() {
            let own = &self.all[position];
            let could_mean = |own: &Allowance| -> Vec<_> {
                (0..hazards.len())
                    .filter(|at| accepted[*at].is_none() && !own.is_used && own.could_mean(hazards[*at]))
                    .collect()
            };
            let meant = could_mean(own);
            if let Some(&first) = meant.first()
                && self.all[position..].iter().filter(|other| could_mean(other) == meant).count()
                    >= meant.len()
            {
                accepted[first] = Some((own.source, own.directive.origin));
                self.all[position].is_used = true;
            }
        }

        let idle = self.all.iter().filter(|own| {
            own.is_new
                && !own.is_used
                && hazards
                    .iter()
                    .zip(&accepted)
                    .any(|(hazard, by)| by.is_none() && hazard.rule.name == own.rule)
        });
        self.warnings.extend(idle.map(|allowance| {
            let message = format!("this comment accepts no `{}` of this change", allowance.rule);
            let remedy = "name the object, as the hazard's own `allow` line does";
            (allowance.source, Diagnostic::at(allowance.directive.origin, message, remedy))
        }));
        accepted
    }
}

impl Allowance {
    fn points_at(&self, hazard: &Hazard) -> bool {
        let (id, words) = (&hazard.object.id, &self.directive.line_words);
        if self.source == Source::Schema(Side::Old) {
            return self.is_on(hazard.places.old)
                && self.object.as_ref().is_none_or(|name| is_spelling_of(name, id));
        }
        let own_name = own_name(id);
        match &self.object {
            Some(name) if *name == own_name && self.is_about_holder(hazard) => true,
            Some(name) => [id, &id.top_level()].into_iter().any(|id| is_spelling_of(name, id)),
            None => {
                let is_own_line = self.source != Source::Migration
                    && hazard.places.old.is_none()
                    && self.is_on(hazard.places.new);
                let is_index = hazard.object.kind == Kind::Index;
                is_own_line
                    || (self.is_new
                        && words.contains(&own_name)
                        && (is_index || self.is_about_holder(hazard)))
            }
        }
    }

    fn is_on(&self, place: Option<Origin>) -> bool {
        place.is_some_and(|place| {
            place.file == self.directive.origin.file && self.directive.line.contains(&place.offset)
        })
    }

    fn is_loose(&self) -> bool {
        self.is_new && self.object.is_none()
    }

    fn is_about_holder(&self, hazard: &Hazard) -> bool {
        self.directive.opening_words.contains(&own_name(&hazard.object.id.top_level()))
    }

    fn could_mean(&self, hazard: &Hazard) -> bool {
        let is_by_itself = self.source == Source::Migration || self.directive.opening_words.is_empty();
        let has_no_line =
            hazard.places.new.is_none() || (hazard.places.old.is_some() && self.is_about_holder(hazard));
        self.is_loose() && hazard.rule.name == self.rule && (is_by_itself || has_no_line)
    }
}

/// The rules and the object in `allow a, b users.fax: reason`.
fn parse(text: &str) -> Option<(Vec<&str>, Option<String>)> {
    let (mut rest, mut rules) = (text.strip_prefix("allow ")?, Vec::new());
    loop {
        rest = rest.trim_start();
        let (rule, after) = rest
            .split_at(rest.find(|c: char| !c.is_alphanumeric() && !"-_".contains(c)).unwrap_or(rest.len()));
        rules.push(Some(rule).filter(|rule| !rule.is_empty())?);
        match after.trim_start().strip_prefix(',') {
            Some(more) => rest = more,
            None => break rest = after,
        }
    }
    let ends = [":", " -", " —", " ("].into_iter().filter_map(|mark| rest.find(mark));
    let object = rest[..ends.min().unwrap_or(rest.len())].trim();
    Some((rules, (!object.is_empty()).then(|| object.replace(['"', '`'], "").to_lowercase())))
}

fn own_name(id: &ObjectId) -> String {
    let name = id.name().filter(|name| !name.name.is_empty()).or_else(|| id.top_level().name());
    name.map_or_else(|| id.to_string(), |name| name.name.to_string()).to_lowercase()
}

/// A name may leave out a routine's parameters.
fn is_spelling_of(name: &str, id: &ObjectId) -> bool {
    let full = id.to_string().replace(['"', '`'], "").to_lowercase();
    let bare =
        if matches!(id, ObjectId::Routine(..)) { full.split('(').next().unwrap_or_default() } else { &full };
    [&full, bare].contains(&name)
}
