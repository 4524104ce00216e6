//! Inspects, rehearses, applies and migrates on real engines.

mod apply;
mod connecting;
mod entities_java;
mod errors;
mod inspect;
mod jobs;
mod kills;
mod migrations;
mod rebuilds;
mod sessions;
mod signals;
mod site;
mod transactions;
mod undo;
mod warehouse;

use std::env;
use std::process::ExitCode;

use libtest_mimic::{Arguments, Trial};

use crate::site::{Engine, Site};

/// A scenario's name, the engines that it runs on, and its function.
type Scenario = (&'static str, &'static [Engine], fn(&Site));

/// Defines `SCENARIOS`, naming each scenario after its function.
#[macro_export]
macro_rules! scenarios {
    ($($scenario:ident on $engines:expr),* $(,)?) => {
        pub const SCENARIOS: &[$crate::Scenario] = &[$((stringify!($scenario), $engines, $scenario)),*];
    };
}

fn main() -> ExitCode {
    let is_ci = env::var("CI").as_deref() == Ok("true");
    let mut trials = Vec::new();
    for &(name, engines, scenario) in [
        inspect::SCENARIOS,
        apply::SCENARIOS,
        migrations::SCENARIOS,
        transactions::SCENARIOS,
        kills::SCENARIOS,
        signals::SCENARIOS,
        undo::SCENARIOS,
        rebuilds::SCENARIOS,
        sessions::SCENARIOS,
        connecting::SCENARIOS,
        errors::SCENARIOS,
        warehouse::SCENARIOS,
        entities_java::SCENARIOS,
        jobs::SCENARIOS,
    ]
    .into_iter()
    .flatten()
    {
        for &engine in engines {
            let trial = Trial::test(format!("{engine:?}::{name}").to_lowercase(), move || {
                scenario(&Site::new(engine));
                Ok(())
            });
            // SQL Server cannot be installed for the tests, so CI does not require it.
            let is_optional = !is_ci || engine == Engine::SqlServer;
            trials.push(trial.with_ignored_flag(is_optional && !engine.is_available()));
        }
    }
    trials.extend(jobs::other_trials(is_ci));
    libtest_mimic::run(&Arguments::from_args(), trials).exit_code()
}
