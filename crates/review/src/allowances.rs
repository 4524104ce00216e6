//! Parses `-- ddlplan: allow RULE [OBJECT]` comments, and decides which hazards each one accepts.
//!
//! A comment that names its object, or is on that object's line, applies for as long as it exists. Any other applies
//! only to the change that adds it, so that a leftover comment never accepts a later loss.

use ddlplan_model::{Diagnostic, DiagnosticExt, Directive, Kind, Name, ObjectId, Origin, Side};

use crate::{Hazard, Policy, RULES, UnknownRule};

pub const MARKER: &str = "ddlplan:";
const SYNTAX_HELP: &str = "write `-- ddlplan: allow RULE`, then the object's name if needed, then `: reason`";

/// The set of files that a comment is in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Source {
    Schema(Side),
    /// A migration that is part of the change.
    Migration,
}

#[derive(Default)]
pub struct Allowances {
    all: Vec<Allowance>,
    /// Warnings about comments that have no effect, each with the set of files that it is in.
    pub warnings: Vec<(Source, Diagnostic)>,
}

struct Allowance {
    rule: &'static str,
    /// The name of the object, unquoted and in lower case.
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
        for object in allowances.all.iter_mut().filter_map(|comment| comment.object.as_mut()) {
            *object =
                prefix.as_deref().and_then(|prefix| object.strip_prefix(prefix)).unwrap_or(object).to_owned();
        }

        allowances.cancel_unchanged();
        allowances
    }

    /// Marks the comments that the old schema also has as not new. Among identical comments, those that have not moved
    /// are matched first.
    fn cancel_unchanged(&mut self) {
        let mut earlier: Vec<_> =
            self.all.extract_if(.., |comment| comment.source == Source::Schema(Side::Old)).collect();
        for may_have_moved in [false, true] {
            for comment in
                self.all.iter_mut().filter(|comment| comment.is_new && comment.source != Source::Migration)
            {
                let is_same = |old: &Allowance| {
                    (old.rule, &old.directive.text) == (comment.rule, &comment.directive.text)
                        && (may_have_moved || old.directive.opening_words == comment.directive.opening_words)
                };
                comment.is_new = earlier.iter().position(is_same).map(|at| earlier.remove(at)).is_none();
            }
        }
        // A removed comment still applies to its line. One on a line by itself may be left over from an earlier drop.
        self.all.extend(
            earlier.into_iter().filter(|old| old.directive.line.contains(&old.directive.origin.offset)),
        );
    }

    fn read(&mut self, source: Source, directive: Directive) {
        let mut warn = |message, remedy| {
            if source != Source::Schema(Side::Old) {
                self.warnings.push((source, Diagnostic::at(directive.origin, message, remedy)));
            }
        };
        let Some((rules, object)) = parse(&directive.text) else {
            return warn("ddlplan cannot read this comment".to_owned(), SYNTAX_HELP.to_owned());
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
                (_, Ok(_)) => warn(
                    format!("`{name}` is a category, and a comment accepts one rule"),
                    "name the rule".to_owned(),
                ),
                (_, Err(UnknownRule { nearest })) => {
                    warn(format!("there is no rule `{name}`"), format!("the nearest is `{nearest}`"))
                }
            }
        }
    }

    /// Returns the location of the comment that accepts each of `hazards`, if any.
    pub fn accept(&mut self, hazards: &[&Hazard]) -> Vec<Option<(Source, Origin)>> {
        let mut accepted = vec![None; hazards.len()];
        for comment in &mut self.all {
            let of_rule: Vec<_> =
                (0..hazards.len()).filter(|at| hazards[*at].rule.name == comment.rule).collect();
            let mut covered: Vec<_> =
                of_rule.iter().copied().filter(|at| comment.refers_to(hazards[*at])).collect();
            if covered.is_empty() && comment.is_new_and_unnamed() && comment.directive.is_on_statement {
                covered = of_rule.into_iter().filter(|at| comment.names_container(hazards[*at])).collect();
            }
            comment.is_used = !covered.is_empty();
            covered
                .into_iter()
                .for_each(|at| accepted[at] = Some((comment.source, comment.directive.origin)));
        }
        // A dropped object has no line. Comments that name no object count if there is one for each hazard that they
        // could refer to.
        for position in 0..self.all.len() {
            let comment = &self.all[position];
            let could_mean = |comment: &Allowance| -> Vec<_> {
                (0..hazards.len())
                    .filter(|at| {
                        accepted[*at].is_none() && !comment.is_used && comment.could_mean(hazards[*at])
                    })
                    .collect()
            };
            let meant = could_mean(comment);
            if let Some(&first) = meant.first()
                && self.all[position..].iter().filter(|other| could_mean(other) == meant).count()
                    >= meant.len()
            {
                accepted[first] = Some((comment.source, comment.directive.origin));
                self.all[position].is_used = true;
            }
        }

        let unused = self.all.iter().filter(|comment| {
            comment.is_new
                && !comment.is_used
                && hazards
                    .iter()
                    .zip(&accepted)
                    .any(|(hazard, by)| by.is_none() && hazard.rule.name == comment.rule)
        });
        self.warnings.extend(unused.map(|allowance| {
            let message = format!("this comment accepts no `{}` of this change", allowance.rule);
            let remedy = "name the object, as the hazard's own `allow` line does";
            (allowance.source, Diagnostic::at(allowance.directive.origin, message, remedy))
        }));
        accepted
    }
}

impl Allowance {
    fn refers_to(&self, hazard: &Hazard) -> bool {
        let (id, words) = (&hazard.object.id, &self.directive.line_words);
        if self.source == Source::Schema(Side::Old) {
            return self.is_on(hazard.places.old)
                && self.object.as_ref().is_none_or(|name| is_spelling_of(name, id));
        }
        let short_name = short_name(id);
        match &self.object {
            Some(name) if *name == short_name && self.names_container(hazard) => true,
            Some(name) => [id, &id.top_level()].into_iter().any(|id| is_spelling_of(name, id)),
            None => {
                let is_own_line = self.source != Source::Migration
                    && hazard.places.old.is_none()
                    && self.is_on(hazard.places.new);
                let is_index = hazard.object.kind == Kind::Index;
                is_own_line
                    || (self.is_new
                        && words.contains(&short_name)
                        && (is_index || self.names_container(hazard)))
            }
        }
    }

    fn is_on(&self, place: Option<Origin>) -> bool {
        place.is_some_and(|place| {
            place.file == self.directive.origin.file && self.directive.line.contains(&place.offset)
        })
    }

    fn is_new_and_unnamed(&self) -> bool {
        self.is_new && self.object.is_none()
    }

    fn names_container(&self, hazard: &Hazard) -> bool {
        self.directive.opening_words.contains(&short_name(&hazard.object.id.top_level()))
    }

    fn could_mean(&self, hazard: &Hazard) -> bool {
        let is_by_itself = self.source == Source::Migration || self.directive.opening_words.is_empty();
        let has_no_line =
            hazard.places.new.is_none() || (hazard.places.old.is_some() && self.names_container(hazard));
        self.is_new_and_unnamed() && hazard.rule.name == self.rule && (is_by_itself || has_no_line)
    }
}

/// Parses the rules and the object from text such as `allow a, b users.fax: reason`.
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

fn short_name(id: &ObjectId) -> String {
    let name = id.name().filter(|name| !name.name.is_empty()).or_else(|| id.top_level().name());
    name.map_or_else(|| id.to_string(), |name| name.name.to_string()).to_lowercase()
}

/// Returns whether `name` refers to `id`. It may omit a routine's parameters.
fn is_spelling_of(name: &str, id: &ObjectId) -> bool {
    let full = id.to_string().replace(['"', '`'], "").to_lowercase();
    let bare =
        if matches!(id, ObjectId::Routine(..)) { full.split('(').next().unwrap_or_default() } else { &full };
    [&full, bare].contains(&name)
}
