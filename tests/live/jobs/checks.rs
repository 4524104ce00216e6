use super::rig::{BY_DAY, HENS, Rig};
use crate::site::Site;

const FINDINGS: &str =
    "SELECT verdict, row_key, differing_columns FROM recon.ddlplan_findings ORDER BY row_key";

pub fn a_day_is_replaced_and_old_days_are_removed(site: &Site) {
    let rig = Rig::new(site, &[HENS], BY_DAY);
    let held = || rig.rows("SELECT dw_day, name FROM recon.farm_hens ORDER BY id");
    rig.source.execute(&[
        "INSERT INTO hens VALUES (1, 'Ada', '2025-01-01 23:59:59.999'), (2, 'Bea', '2025-01-03T00:30:00+01:00'), (3, 'Cleo', '2025-01-03')",
        "INSERT INTO hens VALUES (4, 'Dot', datetime('now', '-1 day')), (5, 'Eve', datetime('now', '-20 days'))",
    ]);
    rig.run("recon source 2025-01-01 2025-01-02").exits(0, &["1 rows"]);
    assert_eq!(held(), ["2025-01-01|Ada", "2025-01-02|Bea"]);
    rig.source.execute(&["UPDATE hens SET name = 'Bee' WHERE id = 2"]);
    rig.run("recon source 2025-01-01 2025-01-02").exits(0, &[]);
    assert_eq!(held(), ["2025-01-01|Ada", "2025-01-02|Bee"]);

    let day_of_eve = rig.source.rows("SELECT date(seen_at) FROM hens WHERE id = 5").concat();
    rig.run(&format!("recon source {day_of_eve}")).exits(0, &[]);
    rig.run("recon source").exits(0, &[]);
    assert_eq!(rig.rows("SELECT name FROM recon.farm_hens ORDER BY id"), ["Dot", "Eve"]);
}

pub fn a_row_is_extra_only_where_the_read_proves_it(site: &Site) {
    let rig = Rig::new(site, &[HENS], BY_DAY);
    rig.source.execute(&["INSERT INTO hens VALUES (1, 'Ada', '2025-01-01'), (2, 'Bee', '2025-01-01'), (3, 'Cleo', '2025-01-01'), (4, 'Dot', '2025-01-09')"]);
    rig.events(&[
        "01 10:00:00 1 insert 1 Ada",
        "01 10:00:00 2 insert 2 Bea",
        "01 10:00:00 3 insert 4 Dot",
        "01 10:00:00 4 insert 5 Eve",
    ]);
    rig.run("recon source 2025-01-01").exits(0, &[]);
    rig.run("recon check 2025-01-01")
        .exits(1, &["3 rows, 1 missing, 0 extra, 1 differing", "differing: id=2, in name"]);
    assert_eq!(rig.rows(FINDINGS), ["differing|id=2|name", "missing|id=3|"]);
    rig.run("recon status --exit-code").exits(1, &["1 missing"]);

    let settings = std::fs::read_to_string(site.path("ddlplan.toml")).unwrap();
    site.write_text("ddlplan.toml", &format!("{settings}\nkey = ['id', 'seen_at']"));
    rig.run("recon check 2025-01-01").exits(1, &["2 extra"]);
    site.write_text("ddlplan.toml", &settings);

    rig.run("recon source 2025-01-01 --whole").exits(0, &[]);
    rig.run("recon check 2025-01-01 --fix").exits(0, &["4 fixed"]);
    assert_eq!(
        rig.rows(FINDINGS),
        ["differing|id=2|name", "missing|id=3|", "differing|id=4|seen_at", "extra|id=5|"]
    );
    rig.run("recon check 2025-01-01 --fix").exits(0, &["0 missing, 0 extra, 0 differing, 0 fixed"]);
    rig.run("recon status --exit-code").exits(0, &[]);
}

pub fn a_fix_overrides_nothing_newer(site: &Site) {
    let rig = Rig::new(site, &[HENS], "");
    let newer = |id: u32, action: &str| {
        rig.execute(&format!("INSERT INTO incr.farm_hens VALUES ('2025-01-02', '{action}', '2999-01-01 00:00:00', 1, {id}, 'New', NULL)"));
    };
    rig.source.execute(&["INSERT INTO hens VALUES (1, 'Ada', NULL), (2, 'Bea', NULL), (3, 'Cleo', NULL)"]);
    rig.run("recon source 2025-01-01").exits(0, &[]);
    newer(1, "delete");
    newer(9, "insert");
    rig.run("recon check 2025-01-01 --fix").exits(0, &["2 missing, 0 extra, 0 differing, 2 fixed"]);
    newer(2, "update");
    rig.run("merge run 2025-01-01 2025-01-02").exits(0, &[]);
    assert_eq!(rig.hens(), ["2|New", "3|Cleo", "9|New"]);

    // A later read knows that the row is gone again.
    let recent = |ago: u32| rig.source.rows(&format!("SELECT date('now', '-{ago} days')")).concat();
    rig.source.execute(&["INSERT INTO hens VALUES (4, 'Dot', NULL)"]);
    rig.run(&format!("recon source {}", recent(2))).exits(0, &[]);
    rig.source.execute(&["DELETE FROM hens WHERE id = 4"]);
    rig.run("recon source").exits(0, &[]);
    rig.run(&format!("recon check {} --fix", recent(2)))
        .exits(1, &["1 missing, 0 extra, 0 differing, 0 fixed"]);
}

pub fn a_check_needs_the_rows_that_were_read(site: &Site) {
    let rig = Rig::new(site, &[HENS], "");
    rig.source.execute(&["INSERT INTO hens VALUES (1, 'Ada', '2025-01-01')"]);
    rig.events(&["01 10:00:00 1 insert 1 Ada"]);
    rig.run("recon check --fix").exits(2, &["has not been read", "ddlplan recon source farm_hens"]);
    rig.run("recon source").exits(0, &[]);
    rig.run("recon check").exits(0, &[]);
    rig.execute("DELETE FROM recon.farm_hens");
    rig.run("recon check --fix").exits(2, &["have since been removed"]);
    assert_eq!(rig.rows("SELECT count(*) FROM incr.farm_hens"), ["1"]);
}
