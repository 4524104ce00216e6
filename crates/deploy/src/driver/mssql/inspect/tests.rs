use ddlplan_dialects::plugin::Recipe;
use ddlplan_read::SourceFile;

use super::*;
use crate::driver::record::Groups;

/// Parses each line as a row, in the form `column=value|column=value`.
fn rows(lines: &str) -> Vec<Record> {
    let pairs = |line: &str| {
        Record::of(&line.trim().split('|').filter_map(|pair| pair.split_once('=')).collect::<Vec<_>>())
    };
    lines.trim().lines().map(pairs).collect()
}

fn by_object(lines: &str) -> Groups {
    Groups::by("object_id", rows(lines))
}

fn harbour() -> Catalog {
    Catalog {
        schemas: rows("name=sea"),
        types: rows(
            "schema_name=dbo|name=call_sign|type_name=nvarchar|max_length=14|is_nullable=0
             schema_name=dbo|name=ids|object_id=9",
        ),
        sequences: rows(
            "schema_name=sea|name=tickets|type_name=int|start_value=5|increment=2|minimum_value=1|maximum_value=99|is_cycling=1",
        ),
        tables: rows(
            "object_id=1|schema_name=sea|name=ships|lock_escalation=1
             object_id=2|schema_name=dbo|name=calls|period_start=since|period_end=until|history_schema=dbo|history_name=past",
        ),
        columns: by_object(
            "object_id=1|name=id|type_name=int|seed=10|increment=5
             object_id=1|name=a]b|type_name=nvarchar|max_length=-1|is_nullable=1|collation_name=Latin1_General_BIN|is_sparse=1
             object_id=1|name=sign|type_schema=dbo|type_name=call_sign
             object_id=1|name=tons|type_name=decimal|precision=9|scale=2|default_object_id=7|default_name=no_tons|default_value=((0))
             object_id=1|name=kilos|is_computed=1|computation=([tons]*(1000))|is_persisted=1|is_nullable=1
             object_id=2|name=ship|type_name=int|masking_function=default()
             object_id=2|name=since|type_name=datetime2|scale=7|generated_always_type=1|is_hidden=1
             object_id=2|name=until|type_name=datetime2|scale=7|generated_always_type=2
             object_id=9|name=id|type_name=int",
        ),
        indexes: by_object(
            "object_id=1|index_key=1.1|name=PK__ships__1|type_desc=CLUSTERED|is_primary_key=1|is_system_named=1|fill_factor=80
             object_id=1|index_key=1.2|name=heavy|type_desc=NONCLUSTERED|is_unique=1|has_filter=1|filter_definition=([tons]>(9))|compression=PAGE|space_name=cold
             object_id=1|index_key=1.3|name=figures|type_desc=NONCLUSTERED COLUMNSTORE|allow_row_locks=0|compression=COLUMNSTORE
             object_id=1|index_key=1.4|name=places|type_desc=SPATIAL
             object_id=2|index_key=2.1|name=one_call|type_desc=NONCLUSTERED|is_primary_key=1",
        ),
        index_columns: Groups::by(
            "index_key",
            rows(
                "index_key=1.1|name=id|key_ordinal=1
                 index_key=1.2|name=sign|key_ordinal=0|is_included_column=1
                 index_key=1.2|name=tons|key_ordinal=1|is_descending_key=1
                 index_key=1.3|name=tons|key_ordinal=0|is_included_column=1
                 index_key=2.1|name=ship|key_ordinal=1",
            ),
        ),
        checks: by_object("object_id=1|name=afloat|definition=([tons]>=(0))|is_disabled=1|is_not_trusted=1"),
        foreign_keys: by_object(
            "object_id=2|name=caller|column_name=ship|referenced_schema=sea|referenced_table=ships|referenced_column=id|on_delete=SET_DEFAULT|on_update=NO_ACTION",
        ),
        modules: rows(
            "schema_name=sea|name=fleet|definition=/* a /* nested */ view */ create view dbo . [old]]name] as select id from sea.ships
             schema_name=dbo|name=secret
             schema_name=sea|name=keep|table_name=ships|is_disabled=1|definition=CREATE TRIGGER keep ON boats AFTER DELETE AS ROLLBACK",
        ),
        synonyms: rows("schema_name=dbo|name=vessels|base_object_name=[sea].[ships]"),
        descriptions: rows(
            "text=the sea's|schema_name=sea
             text=weight|schema_name=sea|object_type=U|object_name=ships|part_kind=COLUMN|part_name=tons",
        ),
        grants: rows(
            "schema_name=sea|name=ships|state=W|permission_name=UPDATE|column_name=tons|grantee=clerk
             schema_name=sea|name=ships|state=D|permission_name=DELETE|grantee=clerk
             schema_name=dbo|name=secret|state=G|permission_name=EXECUTE|grantee=clerk",
        ),
        omissions: rows("kind=assembly|name=tides"),
    }
}

#[test]
fn catalog_rows_become_their_statements() {
    assert_eq!(write_out(&harbour()).sql.replace("\nGO\n\n", "\nGO\n"), include_str!("harbour.sql"));
}

#[test]
fn the_reader_takes_an_inspection() {
    let engine = Recipe::built_in("mssql").ok().unwrap().build().ok().unwrap();
    let file = SourceFile::decode(0, "", write_out(&harbour()).sql.as_bytes()).0;
    let reading = ddlplan_read::read(&[file], &*engine).unwrap();
    assert!(reading.warnings.is_empty(), "{:?}", reading.warnings);
    let mut relations: Vec<_> =
        reading.schema.relations().map(|relation| relation.name.to_string()).collect();
    relations.sort();
    assert_eq!(relations, ["calls", "sea.fleet", "sea.ships"]);
}

#[test]
fn what_is_not_written_is_warned_of() {
    assert_eq!(
        write_out(&harbour()).warnings,
        [
            "spatial index [places] on [sea].[ships] is left out",
            "LOCK_ESCALATION of table [sea].[ships] is left out",
            "[dbo].[secret], whose definition cannot be read, is left out",
            "DENY DELETE ON [sea].[ships] TO [clerk] is left out",
            "assembly tides is left out",
        ]
    );
}
