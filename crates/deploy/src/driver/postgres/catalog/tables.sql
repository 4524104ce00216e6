-- Tables with their columns and checks, parents first. A partition is declared whole, and then attached.
, descent (oid, depth) AS (
  SELECT inhrelid, 1 FROM pg_inherits
  UNION
  SELECT inhrelid, depth + 1 FROM descent JOIN pg_inherits ON inhparent = oid
), not_null AS ( -- Only 18 and later have such rows.
  SELECT conrelid, conkey[1] AS attnum, conname, conislocal, convalidated, connoinherit
  FROM pg_constraint WHERE contype = 'n'
), element (oid, position, clause) AS (
  SELECT r.oid, a.attnum, concat_ws(' ',
    quote_ident(attname),
    CASE WHEN reloftype = 0 THEN format_type(atttypid, atttypmod) END,
    CASE WHEN attgenerated = '' THEN 'DEFAULT ' || pg_get_expr(adbin, 0) ELSE format(
      'GENERATED ALWAYS AS (%s)%s', pg_get_expr(adbin, adrelid), CASE attgenerated WHEN 's' THEN ' STORED' END)
    END,
    CASE WHEN attnotnull AND coalesce(convalidated AND (conislocal OR relispartition), true) THEN concat_ws(' ',
      'CONSTRAINT ' || quote_ident(nullif(conname::text, concat(relname, '_', attname, '_not_null'))),
      'NOT NULL',
      CASE WHEN connoinherit THEN 'NO INHERIT' END)
    END,
    CASE WHEN reloftype = 0 AND attcollation <> typcollation THEN 'COLLATE ' || attcollation::regcollation END)
  FROM relation r
  JOIN pg_attribute a ON attrelid = r.oid
  JOIN pg_type t ON t.oid = atttypid
  LEFT JOIN pg_attrdef ON (adrelid, adnum) = (attrelid, a.attnum)
  LEFT JOIN not_null n ON (conrelid, n.attnum) = (attrelid, a.attnum)
  WHERE relkind IN ('r', 'p', 'f') AND a.attnum > 0 AND (attislocal OR relispartition)
    AND (reloftype = 0 OR attnotnull OR atthasdef)

  UNION ALL
  SELECT conrelid, attnum, format('CONSTRAINT %I NOT NULL %I', conname, attname)
  FROM not_null JOIN pg_attribute USING (attnum) JOIN relation r ON r.oid = conrelid
  WHERE attrelid = conrelid AND conislocal AND convalidated AND NOT (attislocal OR relispartition)
    AND conrelid IN (SELECT inhrelid FROM pg_inherits)

  UNION ALL
  SELECT conrelid, NULL, format('CONSTRAINT %I ', conname) || pg_get_constraintdef(c.oid)
  FROM pg_constraint c JOIN relation r ON r.oid = conrelid
  WHERE contype = 'c' AND convalidated AND (conislocal OR relispartition)
), body AS (
  SELECT oid, E'(\n  ' || string_agg(clause, E',\n  ' ORDER BY position, clause COLLATE "C") || E'\n)' AS elements
  FROM element GROUP BY oid
)
SELECT statement FROM (
  SELECT 1, depth, concat_ws(' ',
    'CREATE', CASE WHEN relpersistence = 'u' THEN 'UNLOGGED' WHEN relkind = 'f' THEN 'FOREIGN' END, 'TABLE', name,
    'OF ' || nullif(reloftype, 0)::regtype,
    coalesce(elements, CASE WHEN reloftype = 0 THEN '()' END),
    CASE WHEN depth > 0 AND NOT relispartition THEN (
      SELECT 'INHERITS (' || string_agg(inhparent::regclass::text, ', ' ORDER BY inhseqno) || ')'
      FROM pg_inherits WHERE inhrelid = r.oid)
    END,
    CASE WHEN relkind = 'p' THEN 'PARTITION BY ' || pg_get_partkeydef(oid) END,
    (SELECT format('SERVER %I', srvname) FROM pg_foreign_server s WHERE s.oid = ftserver),
    (SELECT 'OPTIONS ('
      || string_agg(format('%I %L', option_name, option_value), ', ' ORDER BY option_name COLLATE "C") || ')'
     FROM pg_options_to_table(ftoptions)),
    storage.clauses)
  FROM relation r
  LEFT JOIN body USING (oid)
  LEFT JOIN storage USING (oid)
  LEFT JOIN (SELECT oid, max(depth) AS depth FROM descent GROUP BY oid) AS deepest USING (oid)
  LEFT JOIN pg_foreign_table ON ftrelid = oid
  WHERE relkind IN ('r', 'p', 'f')

  UNION ALL
  SELECT 2, 0, format('ALTER TABLE ONLY %s ATTACH PARTITION %s ', inhparent::regclass, name)
    || pg_get_expr(relpartbound, oid)
  FROM relation JOIN pg_inherits ON inhrelid = oid WHERE relispartition
) AS statements (step, depth, statement)
ORDER BY step, depth NULLS FIRST, statement COLLATE "C"
