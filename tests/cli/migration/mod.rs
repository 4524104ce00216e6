mod adoption;
mod branches;
mod check;
mod formats;
mod new;

use crate::sandbox::{Run, Sandbox};

const FORMATS: [&str; 6] = ["up-down", "flyway", "dbmate", "goose", "liquibase", "play"];

impl Sandbox {
    fn project_for(dialect: &str, format: &str) -> Self {
        let sandbox = Self::new();
        sandbox.write("ddlplan.toml", &format!("dialect = {dialect:?}\nmigration-format = {format:?}\n"));
        sandbox
    }

    /// Writes the migration that leads to `schema`, and returns the paths of its files.
    #[track_caller]
    fn migrate(&self, name: &str, schema: &[&str]) -> Vec<String> {
        self.write("schema.sql", &schema.concat());
        self.run(&format!("migration new {name}")).succeeds().lines().map(str::to_owned).collect()
    }

    fn check(&self) -> Run {
        self.run("migration check")
    }

    fn remove(&self, relative: &str) {
        std::fs::remove_file(self.path(relative)).unwrap();
    }
}

impl Run {
    /// Exit status 1, and each of `texts` on stdout.
    #[track_caller]
    fn finds(self, texts: &[&str]) {
        assert_eq!(self.status, Some(1), "{self:#?}");
        for text in texts {
            assert!(self.stdout.contains(text), "no `{text}` in:\n{}", self.stdout);
        }
    }

    /// Exit status 0, and `text` on stderr.
    #[track_caller]
    fn remarks(self, text: &str) {
        assert!(self.status == Some(0) && self.stderr.contains(text), "no `{text}` in: {self:#?}");
    }
}
