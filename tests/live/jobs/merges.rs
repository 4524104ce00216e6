use super::rig::{HENS, Rig};
use crate::site::Site;

pub fn no_order_of_merges_undoes_newer_data(site: &Site) {
    let rig = Rig::new(site, &[HENS], "");
    rig.events(&["01 10:00:00 1 insert 1 Ada", "01 10:00:00 2 insert 2 Bea", "01 10:00:00 3 update 2 Bee"]);
    rig.events(&["02 09:00:00.5 1 update 1 Ida", "02 09:00:00 9 update 1 Old", "02 09:00:00 5 DELETE 2 Bee"]);
    rig.run("merge run 2025-01-01").exits(0, &["3 events, 2 inserted, 0 updated, 0 deleted"]);
    assert_eq!(rig.hens(), ["1|Ada", "2|Bee"]);
    rig.run("merge run hens 2025-01-02").exits(0, &["0 inserted, 1 updated, 1 deleted"]);

    rig.events(&["01 10:00:00 1 insert 1 Ada", "01 23:00:00 4 update 2 Late", "01 23:00:00 5 insert 3 Cleo"]);
    rig.run("merge run farm.hens 2025-01-01").exits(0, &["1 inserted, 0 updated, 0 deleted"]);
    assert_eq!(rig.hens(), ["1|Ida", "3|Cleo"]);

    let status = rig.run("merge status").exits(0, &["2025-01-02", "1 deleted"]).stdout;
    assert!(!status.contains("2025-01-01"), "{status}");
    let status: serde_json::Value =
        serde_json::from_str(&rig.run("merge status 2025-01-01 2025-01-03 --format json").stdout).unwrap();
    let runs = status["runs"].as_array().unwrap();
    assert!(
        runs.len() == 2 && runs[0]["counts"]["events"] == 6 && runs[1]["seconds"].is_number(),
        "{status}"
    );
}

pub fn only_changed_rows_get_a_new_merge_time(site: &Site) {
    let rig = Rig::new(site, &[HENS], "");
    rig.events(&["01 10:00:00 1 insert 1 Ada", "01 10:00:00 2 insert 2 Bea"]);
    rig.run("merge run 2025-01-01").exits(0, &[]);
    rig.execute("UPDATE curr.farm_hens SET dw_merged_at = '2001-01-01 00:00:00'");
    rig.events(&["01 11:00:00 3 update 1 Ada", "01 11:00:00 4 update 2 Bee"]);
    rig.run("merge run 2025-01-01").exits(0, &[]);
    assert_eq!(rig.rows("SELECT id FROM curr.farm_hens WHERE dw_merged_at > '2002-01-01'"), ["2"]);
}
