//! The folders in which the manual's commands are run.

use std::fs;

use super::ROOT;
use crate::sandbox::{CATS, DOGS, EELS, Sandbox};

/// The example projects, and a MySQL schema.
pub fn checkout() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.link("examples", &format!("{ROOT}/schemas"));
    sandbox.shell("cp -RL examples schemas").succeeds();
    sandbox.write("sakila.sql", CATS);
    sandbox
}

/// A PostgreSQL project with an edit that is not committed.
pub fn edited() -> Sandbox {
    let sandbox = Sandbox::project();
    for name in ["schema.sql", "schema/cats.sql", "old.sql"] {
        sandbox.write(name, CATS);
    }
    sandbox.commit();
    sandbox.git("tag v1.0");
    for name in ["schema.sql", "new.sql"] {
        sandbox.write(name, &[CATS, DOGS].concat());
    }
    fs::copy(format!("{ROOT}/dialects/plugins/duckdb.toml"), sandbox.path("duckdb.toml")).unwrap();
    sandbox
}

/// A project with two versions and a migration, and a database at the first of them.
pub fn deployed() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("ddlplan.toml", "dialect = 'sqlite'\n");
    sandbox.record("1.2", &[CATS]);
    sandbox.run("apply schema.sql --to sqlite:shop.db --yes").succeeds();
    sandbox.record("1.3", &[CATS, DOGS]);
    sandbox.write("migrations/1_eels.up.sql", EELS);
    sandbox
}

/// Returns a project with a deployed database, but no schema file yet.
pub fn inspectable() -> Sandbox {
    let sandbox = deployed();
    fs::remove_file(sandbox.path("schema.sql")).unwrap();
    sandbox
}

pub fn models() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write(
        "src/main/java/shop/model/Cat.java",
        "import jakarta.persistence.*;\n@Entity class Cat { @Id int id; }\n",
    );
    sandbox.write(
        "mapping.xml",
        "<mapping><class name='Cat' identity='id'><map-to table='cats'/>\
         <field name='id' type='integer'><sql name='id'/></field></class></mapping>",
    );
    sandbox.commit();
    sandbox
}

/// A data source that has changed since version 1.2, and the example projects.
pub fn warehouse() -> Sandbox {
    let sandbox = checkout();
    sandbox.write("depot.sql", "CREATE TABLE parcels (id integer PRIMARY KEY);");
    sandbox.write(
        "ddlplan.toml",
        "[sources.depot]\ndialect = 'sqlite'\nschema = 'depot.sql'\nurl-env = 'DEPOT_URL'\n",
    );
    sandbox.run("version record 1.2").succeeds();
    sandbox.write("depot.sql", "CREATE TABLE parcels (id integer PRIMARY KEY, note text);");
    sandbox.run("apply depot.sql --to sqlite:depot.db --yes").succeeds();
    sandbox
}
