//! Two versions of a schema, and what must be true of the plan between them.

use std::collections::BTreeSet;
use std::ops::RangeInclusive;

use crate::engine::Engine;

pub const ANY_SERVER: RangeInclusive<u32> = 0..=u32::MAX;

pub struct Case {
    /// The case's name, in the form `topic::case_name`.
    pub name: String,
    /// Where the case is written, or how to generate it again. It is printed when the case fails.
    pub origin: String,
    pub before: String,
    pub after: String,
    /// SQL that inserts rows into the `before` schema.
    pub rows: String,
    /// The objects that a `--skip-drops` plan leaves in place, as statements to run after the `after` schema.
    pub kept: String,
    /// Further arguments of `ddlplan diff`.
    pub flags: Vec<String>,
    pub engines: Vec<Engine>,
    /// The major versions of PostgreSQL that the case is valid on.
    pub servers: RangeInclusive<u32>,
    pub expectation: Expectation,
    pub plan_has: Vec<String>,
    pub plan_lacks: Vec<String>,
    /// Texts that the `--online` plan must contain, in this order.
    pub online_has: Vec<String>,
    /// The expected total number of rows that the hazards' queries find, if the case specifies it.
    pub finds: Option<usize>,
    /// The expected number of `ALTER TABLE` statements in the plan, if the case specifies it.
    pub alters: Option<usize>,
    /// If set, the plan must fail on the case's rows, with this text in the engine's error message.
    pub fails_with: Option<String>,
    /// The exact set of hazard rules that the plan raises, other than `blocks-traffic` rules, if the case specifies it.
    pub hazards: Option<BTreeSet<String>>,
    /// The exact set of `blocks-traffic` rules that the plan raises, if the case specifies it. These are listed
    /// separately because they differ between the engines that share a case.
    pub traffic: Option<BTreeSet<String>>,
    pub queries: Vec<Query>,
    /// Columns whose values are expected to change, each as `table.column` in the old or the new schema.
    pub rewritten: BTreeSet<String>,
    /// Why the server's dump of `after` cannot be recognised as `after`.
    pub dump_differs: Option<String>,
    /// Valid SQL of the case that an independent grammar does not know.
    pub grammar_lacks: Option<String>,
    /// Why no test server can load the case.
    pub offline_only: Option<String>,
    /// Why the case has no down migration. If set, `--down` must be refused.
    pub one_way: Option<String>,
}

pub enum Expectation {
    Plan,
    NoPlan,
    /// The plan may be empty or not, because random edits can cancel out.
    AnyPlan,
    /// ddlplan must exit with status 2 and print each of these texts on stderr.
    Refusal(Vec<String>),
}

/// A query that runs after the plan, on a copy of the database.
pub struct Query {
    pub sql: String,
    pub expected: Vec<String>,
}

impl Case {
    pub fn new(name: String, origin: String, engines: &[Engine]) -> Self {
        Self {
            name,
            origin,
            before: String::new(),
            after: String::new(),
            rows: String::new(),
            kept: String::new(),
            flags: Vec::new(),
            engines: engines.iter().copied().filter(|engine| engine.runs_by_default()).collect(),
            servers: ANY_SERVER,
            expectation: Expectation::Plan,
            plan_has: Vec::new(),
            plan_lacks: Vec::new(),
            online_has: Vec::new(),
            finds: None,
            alters: None,
            fails_with: None,
            hazards: None,
            traffic: None,
            queries: Vec::new(),
            rewritten: BTreeSet::new(),
            dump_differs: None,
            grammar_lacks: None,
            offline_only: None,
            one_way: None,
        }
    }

    pub fn has_flag(&self, flag: &str) -> bool {
        self.flags.iter().any(|given| given == flag)
    }

    /// The schema that the plan must lead to.
    pub fn outcome(&self) -> String {
        format!("{}{}", self.after, self.kept)
    }

    /// Returns the dialect for the offline checks. It has no version unless the case restricts its server versions.
    pub fn offline_dialect(&self, engine: Engine) -> String {
        let dialect = engine.dialect();
        match (*self.servers.start(), *self.servers.end()) {
            (0, u32::MAX) => dialect.to_owned(),
            (version, u32::MAX) | (_, version) => format!("{dialect}:{version}"),
        }
    }
}
