-- Defines which objects are the user's. The server evaluates only the entries that a query uses.
WITH RECURSIVE
extension_member AS (
  SELECT classid, objid FROM pg_depend WHERE refclassid = 'pg_extension'::regclass AND deptype = 'e'
),
-- The objects that come with an extension, or with a range type.
implied AS (
  TABLE extension_member
  UNION ALL
  SELECT classid, objid FROM pg_depend WHERE classid IN ('pg_proc'::regclass, 'pg_cast'::regclass) AND deptype = 'i'
),
namespace AS (
  SELECT * FROM pg_namespace WHERE nspname !~ '^pg_' AND nspname <> 'information_schema'
),
-- Names are in the "C" collation, so that their order is the same in every database.
relation AS NOT MATERIALIZED (
  SELECT *, oid::regclass::text COLLATE "C" AS name FROM pg_class
  WHERE relkind IN ('r', 'p', 'f', 'v', 'm', 'S')
    AND relname <> '{history}'
    AND relnamespace IN (SELECT oid FROM namespace)
    AND (tableoid, oid) NOT IN (TABLE extension_member)
),
-- The clauses that tables and views share.
storage AS (
  SELECT r.oid, nullif(concat_ws(' ',
    'USING ' || quote_ident(nullif(amname, 'heap')),
    (SELECT 'WITH (' || string_agg(format('%s%I=%L', prefix, option_name, option_value), ', ') || ')' FROM (
       SELECT '' AS prefix, * FROM pg_options_to_table(r.reloptions)
       UNION ALL
       SELECT 'toast.', * FROM pg_options_to_table((SELECT reloptions FROM pg_class WHERE oid = r.reltoastrelid))
     ) AS options),
    'TABLESPACE ' || quote_ident(spcname)), '') AS clauses
  FROM relation r
  LEFT JOIN pg_am m ON m.oid = r.relam
  LEFT JOIN pg_tablespace s ON s.oid = r.reltablespace
),
-- An invalid index on a partitioned table is only waiting for its partitions' indexes, so it counts as usable.
index AS (
  SELECT i.*, c.relname, c.reloptions, c.reltablespace, r.name AS table_name,
    c.oid::regclass::text COLLATE "C" AS name, indisvalid OR c.relkind = 'I' AS is_usable
  FROM pg_index i JOIN pg_class c ON c.oid = indexrelid JOIN relation r ON r.oid = indrelid
),
-- The tables on which an invalid index may yet become valid.
being_indexed AS (
  SELECT relation FROM pg_locks JOIN pg_stat_progress_create_index USING (pid)
  WHERE datname = current_database() AND mode = 'ShareUpdateExclusiveLock' AND relation IS NOT NULL AND granted
),
-- The user's types, without the arrays, multiranges and row types that the server derives.
type AS (
  SELECT *, format_type(oid, NULL) COLLATE "C" AS name FROM pg_type
  WHERE typnamespace IN (SELECT oid FROM namespace) AND (tableoid, oid) NOT IN (TABLE extension_member)
    AND CASE typtype
      WHEN 'b' THEN typelem = 0 OR typlen > 0
      WHEN 'c' THEN typrelid IN (SELECT oid FROM pg_class WHERE relkind = 'c')
      ELSE typtype <> 'm'
    END
),
routine AS (
  SELECT *, format('%s.%I', pronamespace::regnamespace, proname) COLLATE "C" AS name FROM pg_proc
  WHERE pronamespace IN (SELECT oid FROM namespace) AND (tableoid, oid) NOT IN (TABLE implied)
),
-- Options that are hidden from this user are NULL, just as absent ones are.
user_mapping AS (
  SELECT *,
    coalesce(umoptions::text ~* 'pass|pwd|secret|token|key', current_setting('is_superuser') = 'off') AS is_secret
  FROM pg_user_mappings
),
-- The user's objects of the rarer kinds. Built-in objects have OIDs below 16384.
rarity AS (
  SELECT * FROM (
    SELECT tableoid AS classid, oid FROM pg_am
    UNION ALL SELECT tableoid, oid FROM pg_cast
    UNION ALL SELECT tableoid, oid FROM pg_collation
    UNION ALL SELECT tableoid, oid FROM pg_conversion
    UNION ALL SELECT tableoid, oid FROM pg_event_trigger
    UNION ALL SELECT tableoid, oid FROM pg_foreign_data_wrapper
    UNION ALL SELECT tableoid, oid FROM pg_foreign_server
    UNION ALL SELECT tableoid, oid FROM pg_language
    UNION ALL SELECT tableoid, oid FROM pg_opclass
    UNION ALL SELECT tableoid, oid FROM pg_operator
    UNION ALL SELECT tableoid, oid FROM pg_opfamily
    UNION ALL SELECT tableoid, oid FROM pg_publication
    UNION ALL SELECT tableoid, oid FROM pg_transform
    UNION ALL SELECT tableoid, oid FROM pg_ts_config
    UNION ALL SELECT tableoid, oid FROM pg_ts_dict
    UNION ALL SELECT tableoid, oid FROM pg_ts_parser
    UNION ALL SELECT tableoid, oid FROM pg_ts_template
  ) AS any_origin
  WHERE oid >= 16384 AND (classid, oid) NOT IN (TABLE implied)
)
