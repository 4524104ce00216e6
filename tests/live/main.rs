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

/// Its name, the engines that it is for, and itself.
type Scenario = (&'static str, &'static [Engine], fn(&Site));

/// Names each function after itself.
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
            // No SQL Server can be installed for the tests, so CI does not insist on one.
            let is_optional = !is_ci || engine == Engine::SqlServer;
            trials.push(trial.with_ignored_flag(is_optional && !engine.is_available()));
        }
    }
    trials.extend(jobs::other_trials(is_ci));
    libtest_mimic::run(&Arguments::from_args(), trials).exit_code()
}
