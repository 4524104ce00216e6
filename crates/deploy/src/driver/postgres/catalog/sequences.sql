-- Sequences, and the columns that own them or take their identity from them.
, sequence AS (
  SELECT r.name, relpersistence, seqtypid, deptype, refobjid,
    (SELECT attname FROM pg_attribute WHERE (attrelid, attnum) = (refobjid, refobjsubid)),
    (SELECT attidentity FROM pg_attribute WHERE (attrelid, attnum) = (refobjid, refobjsubid) AND deptype = 'i'),
    format('START WITH %s INCREMENT BY %s MINVALUE %s MAXVALUE %s CACHE %s%s',
      seqstart, seqincrement, seqmin, seqmax, seqcache, CASE WHEN seqcycle THEN ' CYCLE' END) AS options
  FROM relation r
  JOIN pg_sequence ON seqrelid = r.oid
  LEFT JOIN pg_depend ON (classid, objid, refclassid) = ('pg_class'::regclass, r.oid, 'pg_class'::regclass)
    AND deptype IN ('a', 'i')
  WHERE refobjid IS NULL OR refobjid IN (SELECT oid FROM relation)
)
SELECT statement FROM (
  SELECT 1, format('CREATE %sSEQUENCE %s AS %s %s',
    CASE relpersistence WHEN 'u' THEN 'UNLOGGED ' END, name, seqtypid::regtype, options)
  FROM sequence WHERE deptype IS DISTINCT FROM 'i'

  UNION ALL
  SELECT 2, format('ALTER SEQUENCE %s OWNED BY %s.%I', name, refobjid::regclass, attname)
  FROM sequence WHERE deptype = 'a'

  UNION ALL
  SELECT 3, format('ALTER TABLE %s ALTER COLUMN %I ADD GENERATED %s AS IDENTITY (SEQUENCE NAME %s %s)',
    refobjid::regclass, attname, CASE attidentity WHEN 'a' THEN 'ALWAYS' ELSE 'BY DEFAULT' END, name, options)
  FROM sequence WHERE deptype = 'i'

  UNION ALL -- since 15
  SELECT 4, format('ALTER SEQUENCE %s SET %s', name, -- since 15
    CASE s.relpersistence WHEN 'u' THEN 'UNLOGGED' ELSE 'LOGGED' END) -- since 15
  FROM sequence s JOIN pg_class t ON t.oid = refobjid -- since 15
  WHERE deptype = 'i' AND s.relpersistence <> t.relpersistence -- since 15
) AS statements (step, statement)
ORDER BY step, statement COLLATE "C"
