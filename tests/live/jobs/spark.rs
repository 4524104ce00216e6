//! One run of the shuffled history, through a real `spark-sql`.

use std::path::Path;
use std::process::Command;
use std::{env, fs};

use fastrand::Rng;

use super::chaos::{DAYS, History, Spelling, TABLE, delivery};
use crate::site::{Engine, Run, Site};

/// Each keeps a short run short.
const OPTIONS: [&str; 6] = [
    "--master=local[1]",
    "--driver-java-options=-XX:TieredStopAtLevel=1 -XX:+UseSerialGC -Xverify:none",
    "--conf=spark.ui.enabled=false",
    "--conf=spark.sql.shuffle.partitions=1",
    "--conf=spark.sql.adaptive.enabled=false",
    "--conf=spark.sql.codegen.wholeStage=false",
];

pub fn run(programs: &Path) {
    let (site, history) = (Site::new(Engine::Sqlite), History::new(&mut Rng::with_seed(7)));
    let program = programs.join("spark-sql");
    let command: Vec<_> = [program.to_str().unwrap()].into_iter().chain(OPTIONS).collect();
    site.write_text("ddlplan.toml", &format!("[warehouse]\ndialect = 'spark'\nspark-sql = {command:?}\n[sources.farm]\ndialect = 'sqlite'\nurl-env = 'FARM'"));
    site.execute(&[TABLE]);
    history.fill(&site);

    let finish = |command: &mut Command| {
        command.env("PATH", env::var_os("PATH").unwrap()).env("FARM", &site.url).env("LC_ALL", "C.UTF-8");
        command.env("SPARK_LOCAL_IP", "127.0.0.1").env("SPARK_HOME", programs.join(".."));
        Run::from(command.current_dir(site.path("")).output().unwrap())
    };
    let ddlplan = |arguments: &str| finish(&mut site.command(arguments));
    let spark = |script: &str| {
        site.write_text("script.sql", &format!("SET spark.sql.session.timeZone=UTC;\n{script};\n"));
        finish(Command::new(&program).args(OPTIONS).args(["-S", "-f", "script.sql"])).exits(0, &[]).stdout
    };

    ddlplan("updateVersion 1").exits(0, &[]);
    ddlplan("generateDDL").exits(0, &[]);
    let files = ["incr", "recon", "curr"]
        .map(|layer| fs::read_to_string(site.path(&format!("generated/farm_lots_ddl_{layer}.sql"))).unwrap());
    let stale = History::new(&mut Rng::with_seed(8)).rows.into_iter().filter(|lot| history.mentions(lot));
    let stale: Vec<_> =
        stale.map(|lot| format!("(TIMESTAMP '2001-01-01', {})", lot.values(Spelling::Spark))).collect();
    spark(&format!(
        "{}{};\nINSERT INTO curr.farm_lots VALUES {}",
        files.concat(),
        delivery(&history.delivered, Spelling::Spark),
        stale.join(", ")
    ));

    ddlplan(&format!("recon source {DAYS}")).exits(0, &[&format!("{} rows", history.rows.len())]);
    ddlplan(&format!("recon check {DAYS} --fix")).exits(0, &["differing: id=", "site=süd"]);
    ddlplan(&format!("merge run {DAYS}")).exits(0, &["inserted"]);
    let (query, expected) = history.agreement("curr.farm_lots", Spelling::Spark);
    assert_eq!(spark(&query).lines().last().unwrap().replace('\t', "|"), expected);
}
