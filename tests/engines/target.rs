//! The servers that the cases run on.

use std::sync::Arc;

use crate::case::{Case, Expectation};
use crate::engine::Engine;
use crate::server::Server;

pub struct Target {
    pub engine: Engine,
    /// The major version, for an engine that is tested in several versions.
    pub version: Option<u32>,
    /// The server, or `None` if its environment variables are not set.
    pub server: Option<Arc<dyn Server>>,
}

impl Target {
    /// Returns the prefix of this target's test names.
    pub fn name(&self) -> String {
        let name = self.engine.name();
        self.version.map_or(name.to_owned(), |version| format!("{name}{version}"))
    }

    pub fn dialect(&self) -> String {
        let dialect = if self.engine == Engine::MySql8 { "mysql:8.4" } else { self.engine.dialect() };
        self.version.map_or(dialect.to_owned(), |version| format!("{dialect}:{version}"))
    }

    /// Whether the main server of this family, PostgreSQL 15 or MariaDB, also runs `case`.
    pub fn repeats(&self, case: &Case) -> bool {
        match (self.engine, self.version) {
            (Engine::Postgres, Some(version)) => version != 15 && case.servers.contains(&15),
            (Engine::MySql57 | Engine::MySql8, _) => case.engines.contains(&Engine::MariaDb),
            _ => false,
        }
    }

    pub fn runs(&self, case: &Case) -> bool {
        case.engines.contains(&self.engine)
            && self.version.is_none_or(|version| case.servers.contains(&version))
            && !matches!(case.expectation, Expectation::Refusal(_))
            && case.offline_only.is_none()
    }
}
