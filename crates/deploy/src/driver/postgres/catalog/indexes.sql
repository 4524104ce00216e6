-- Indexes, the constraints that CREATE TABLE leaves out, and extended statistics.
, usable AS (
  SELECT i.*, k.oid AS constraint_oid, conname, contype
  FROM index i LEFT JOIN pg_constraint k ON conindid = indexrelid AND contype IN ('p', 'u', 'x')
  WHERE is_usable
)
SELECT statement FROM (
  SELECT 1, format('ALTER TABLE %s ADD CONSTRAINT %I ', name, conname) || pg_get_constraintdef(k.oid)
  FROM pg_constraint k JOIN relation r ON r.oid = conrelid
  WHERE contype IN ('c', 'n') AND NOT convalidated AND conislocal

  UNION ALL
  SELECT 2, format('ALTER TABLE ONLY %s ADD CONSTRAINT %I ', table_name, conname)
    || pg_get_constraintdef(constraint_oid)
  FROM usable WHERE constraint_oid IS NOT NULL

  UNION ALL
  SELECT 3, pg_get_indexdef(indexrelid) FROM usable WHERE constraint_oid IS NULL

  UNION ALL
  SELECT 4, format('ALTER INDEX %s ATTACH PARTITION %s', inhparent::regclass, name)
  FROM usable JOIN pg_inherits ON inhrelid = indexrelid

  UNION ALL
  -- The definition of a key has no storage options.
  SELECT 5, format('ALTER INDEX %s SET (%s)', name,
    (SELECT string_agg(format('%I=%L', option_name, option_value), ', ') FROM pg_options_to_table(reloptions)))
  FROM usable WHERE contype IN ('p', 'u') AND reloptions IS NOT NULL

  UNION ALL
  SELECT 5, format('ALTER INDEX %s SET TABLESPACE %I', name, spcname)
  FROM usable JOIN pg_tablespace s ON s.oid = reltablespace

  UNION ALL
  SELECT 5, format('ALTER INDEX %s ALTER COLUMN %s SET STATISTICS %s', name, attnum, attstattarget)
  FROM usable JOIN pg_attribute ON attrelid = indexrelid WHERE indexprs IS NOT NULL AND attstattarget >= 0

  UNION ALL
  SELECT 6, format('ALTER TABLE %s CLUSTER ON %I', table_name, relname) FROM usable WHERE indisclustered

  UNION ALL
  SELECT 6, format('ALTER TABLE ONLY %s REPLICA IDENTITY USING INDEX %I', table_name, relname)
  FROM usable WHERE indisreplident

  UNION ALL
  SELECT 6, format('ALTER TABLE ONLY %s REPLICA IDENTITY %s', name,
    CASE relreplident WHEN 'f' THEN 'FULL' ELSE 'NOTHING' END)
  FROM relation WHERE relkind IN ('r', 'p') AND relreplident IN ('f', 'n')

  UNION ALL
  -- The server derives the keys that have a parent, for the partitions at either end.
  SELECT 7, format('ALTER TABLE %s ADD CONSTRAINT %I ', name, conname) || pg_get_constraintdef(k.oid)
  FROM pg_constraint k JOIN relation r ON r.oid = conrelid
  WHERE contype = 'f' AND conparentid = 0

  UNION ALL
  SELECT 8, pg_get_statisticsobjdef(s.oid) FROM pg_statistic_ext s JOIN relation r ON r.oid = stxrelid

  UNION ALL
  SELECT 9, format('ALTER STATISTICS %s.%I SET STATISTICS %s', stxnamespace::regnamespace, stxname, stxstattarget)
  FROM pg_statistic_ext JOIN relation r ON r.oid = stxrelid WHERE stxstattarget >= 0
) AS statements (step, statement)
ORDER BY step, statement COLLATE "C"
