//! Java models load, and their edits migrate with the rows kept.

use crate::site::{Engine, Site};

const ENGINES: &[Engine] = &[Engine::Postgres15, Engine::MariaDb, Engine::Sqlite];

crate::scenarios![
    a_jpa_model_loads_and_migrates on ENGINES,
    an_ebean_model_loads_and_migrates on ENGINES,
    an_active_objects_model_loads_and_migrates on ENGINES,
];

/// The database then has that model, and no more is to do.
fn apply(site: &Site, model: &str) {
    site.write_text("model/Model.java", model);
    site.run("apply model --to URL --yes").exits(0, &[]);
    site.expect_schema("model");
}

fn edited(model: &str, edits: &[(&str, &str)]) -> String {
    edits.iter().fold(model.to_owned(), |text, (old, new)| {
        assert!(text.contains(old), "the model has no `{old}`");
        text.replacen(old, new, 1)
    })
}

fn refuses(site: &Site, statement: &str) -> bool {
    let mut session = site.session();
    if site.engine == Engine::Sqlite {
        session.execute("PRAGMA foreign_keys = ON").unwrap();
    }
    session.execute(statement).is_err()
}

fn a_jpa_model_loads_and_migrates(site: &Site) {
    let model = include_str!("../../fixtures/entities/java/jpa/Shop.java");
    apply(site, model);
    site.execute(&[
        "INSERT INTO customers (email, nick, bill_street) VALUES ('ann@example.org', 'ann', 'High St')",
        "INSERT INTO Customer_phones VALUES (1, 0, '555')",
        "INSERT INTO Product (price) VALUES (12)",
        "INSERT INTO Book (id) VALUES (1)",
        "INSERT INTO Purchase (customer_id, state) VALUES (1, 'OPEN')",
        "INSERT INTO PurchaseLine (purchase_id, place, product_id, quantity) VALUES (1, 1, 1, 3)",
    ]);
    let edits = [
        ("columnList = \"nick\"", "columnList = \"alias\""),
        ("@Column(length = 20) String nick;", "@Column(length = 50) String alias; // @renamed from=nick"),
        (
            "class Customer extends Stored<Long> {",
            "class Client extends Stored<Long> { // @renamed from=Customer",
        ),
        ("@OneToOne Customer customer", "@OneToOne Client customer"),
        (
            "(optional = false) Customer customer;",
            "(optional = false) Client buyer; // @renamed from=customer",
        ),
        ("mappedBy = \"customer\"", "mappedBy = \"buyer\""),
        ("short quantity;", "int quantity;\n@ElementCollection Set<String> wishes;"),
    ];
    apply(site, &edited(model, &edits));

    let query = "SELECT alias, bill_street, phones, state, quantity, trim(isbn) FROM customers c \
                 JOIN Client_phones ON Client_id = c.id JOIN Purchase p ON buyer_id = c.id \
                 JOIN PurchaseLine ON purchase_id = p.id JOIN Book b ON b.id = product_id";
    assert_eq!(site.rows(query), ["ann|High St|555|OPEN|3|0"]);
    site.execute(&["INSERT INTO PurchaseLine_wishes VALUES (1, 1, 'gift wrap')"]);
    assert!(refuses(site, "INSERT INTO Purchase (buyer_id) VALUES (9)"));
    assert!(refuses(site, "INSERT INTO customers (email) VALUES ('ann@example.org')"));
}

fn an_ebean_model_loads_and_migrates(site: &Site) {
    let model = include_str!("../../fixtures/entities/java/ebean/Tracker.java");
    let insert = |table: &str, columns: &str, values: &str| {
        let stamps = "1, CURRENT_TIMESTAMP, CURRENT_TIMESTAMP";
        site.execute(&[&format!(
            "INSERT INTO {table} (version, when_created, when_modified, {columns}) VALUES ({stamps}, {values})"
        )]);
    };
    apply(site, model);
    insert("team_member", "login_name, nick_name", "'ann', 'Annie'");
    insert("work_item", "assignee_id", "1");
    insert("remark", "work_item_id, body", "1, 'soon'");
    let edits = [
        ("@Length(20) String nickName;", "// @renamed from=nickName\n@Length(40) String shownName;"),
        ("BigDecimal cost;", "BigDecimal cost;\n@DbDefault(\"3\") int priority;"),
        ("class Remark extends", "// @renamed from=Remark\nclass WorkNote extends"),
        ("List<Remark>", "List<WorkNote>"),
    ];
    apply(site, &edited(model, &edits));

    insert("work_note", "work_item_id, body", "1, 'done'");
    let query = "SELECT n.id, shown_name, state, priority, body FROM team_member m \
                 JOIN work_item i ON assignee_id = m.id JOIN work_note n ON work_item_id = i.id \
                 WHERE NOT deleted ORDER BY n.id";
    assert_eq!(site.rows(query), ["1|Annie|N|3|soon", "2|Annie|N|3|done"]);
    assert!(refuses(site, "DELETE FROM work_item"));
}

fn an_active_objects_model_loads_and_migrates(site: &Site) {
    let model = include_str!("../../fixtures/entities/java/active_objects/Blog.java");
    let quoted =
        |sql: &str| if site.engine == Engine::MariaDb { sql.to_owned() } else { sql.replace('`', "\"") };
    apply(site, model);
    site.execute(&[
        &quoted("INSERT INTO `AUTHOR` (`LOGIN_NAME`, `NICK`) VALUES ('ann', 'Annie')"),
        &quoted("INSERT INTO `POST` (`AUTHOR_ID`, `BODY`) VALUES (1, 'Hello')"),
        &quoted("INSERT INTO `Remark` (`SUBJECT_ID`, `SUBJECT_TYPE`) VALUES (1, 'post')"),
    ]);
    let edits = [
        (
            "@StringLength(20) String getNick();",
            "@StringLength(90) String getPenName(); // @renamed from=nick",
        ),
        (
            "Commentable getSubject();",
            "Commentable getTopic(); // @renamed from=subject\nAuthor getWriter();",
        ),
    ];
    apply(site, &edited(model, &edits));

    let query = "SELECT `PEN_NAME`, `BODY`, `VIEWS`, `TOPIC_TYPE`, `TEXT` FROM `AUTHOR` a \
                 JOIN `POST` p ON `AUTHOR_ID` = a.`ID` JOIN `Remark` ON `TOPIC_ID` = p.`ID`";
    assert_eq!(site.rows(&quoted(query)), ["Annie|Hello|0|post|it's new"]);
    site.execute(&[&quoted("UPDATE `Remark` SET `TOPIC_ID` = 9")]);
    assert!(refuses(site, &quoted("UPDATE `Remark` SET `WRITER_ID` = 9")));
}
