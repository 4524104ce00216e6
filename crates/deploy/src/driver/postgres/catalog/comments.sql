-- Comments and security labels.
, subject (classoid, objoid) AS (
  SELECT 'pg_class'::regclass, oid FROM relation
  UNION ALL SELECT 'pg_class'::regclass, indexrelid FROM index WHERE is_usable
  UNION ALL SELECT 'pg_class'::regclass, typrelid FROM type WHERE typtype = 'c'
  UNION ALL SELECT 'pg_type'::regclass, oid FROM type WHERE typtype IN ('c', 'd', 'e', 'r')
  UNION ALL SELECT 'pg_proc'::regclass, oid FROM routine
  UNION ALL SELECT 'pg_namespace'::regclass, oid FROM namespace
    WHERE ('pg_namespace'::regclass, oid) NOT IN (TABLE extension_member)
  UNION ALL SELECT tableoid, oid FROM pg_extension WHERE extname <> 'plpgsql'
  UNION ALL SELECT k.tableoid, k.oid FROM pg_constraint k JOIN type t ON t.oid = contypid WHERE contype = 'c'
  UNION ALL SELECT k.tableoid, k.oid FROM pg_constraint k JOIN relation r ON r.oid = conrelid
    WHERE contype IN ('p', 'u', 'x') OR (contype IN ('c', 'f') AND conislocal)
  UNION ALL SELECT t.tableoid, t.oid FROM pg_trigger t JOIN relation r ON r.oid = tgrelid
    WHERE tgparentid = 0 AND NOT tgisinternal
  UNION ALL SELECT w.tableoid, w.oid FROM pg_rewrite w JOIN relation r ON r.oid = ev_class WHERE ev_type <> '1'
  UNION ALL SELECT p.tableoid, p.oid FROM pg_policy p JOIN relation r ON r.oid = polrelid
  UNION ALL SELECT s.tableoid, s.oid FROM pg_statistic_ext s JOIN relation r ON r.oid = stxrelid
  UNION ALL TABLE rarity
), remark (classoid, objoid, objsubid, verb, content) AS MATERIALIZED (
  SELECT classoid, objoid, objsubid, 'COMMENT', description FROM pg_description
  WHERE objoid >= 16384 AND classoid <> 'pg_namespace'::regclass
  UNION ALL
  SELECT tableoid, oid, 0, 'COMMENT', description
  FROM pg_namespace, obj_description(oid, 'pg_namespace') AS description
  WHERE description IS DISTINCT FROM CASE nspname WHEN 'public' THEN 'standard public schema' END
  UNION ALL
  SELECT classoid, objoid, objsubid, format('SECURITY LABEL FOR %I', provider), label FROM pg_seclabel
)
SELECT format('%s ON %s IS %L', verb, CASE
  WHEN objsubid <> 0 THEN 'COLUMN ' || identity
  WHEN type = 'table constraint' THEN 'CONSTRAINT ' || identity
  WHEN type = 'domain constraint' THEN
    (SELECT format('CONSTRAINT %I ON DOMAIN %s', conname, contypid::regtype) FROM pg_constraint WHERE oid = objoid)
  WHEN type = 'type' THEN
    (SELECT CASE typtype WHEN 'd' THEN 'DOMAIN ' ELSE 'TYPE ' END || identity FROM pg_type WHERE oid = objoid)
  WHEN type = 'aggregate' THEN 'AGGREGATE ' || regexp_replace(objoid::regprocedure::text, '\(\)$', '(*)')
  WHEN classoid = 'pg_proc'::regclass THEN upper(type COLLATE "C") || ' ' || objoid::regprocedure
  WHEN type = 'operator' THEN 'OPERATOR ' || objoid::regoperator
  WHEN type = 'cast' THEN
    (SELECT format('CAST (%s AS %s)', castsource::regtype, casttarget::regtype) FROM pg_cast WHERE oid = objoid)
  WHEN type = 'statistics object' THEN 'STATISTICS ' || identity
  ELSE upper(translate(type, '-', ' ') COLLATE "C") || ' ' || identity
END, content) COLLATE "C" AS statement
-- EXISTS is evaluated first, which avoids listing the objects if nothing has a comment.
FROM (SELECT * FROM remark JOIN subject USING (classoid, objoid) WHERE EXISTS (TABLE remark) OFFSET 0) AS own,
  pg_identify_object(classoid, objoid, objsubid)
ORDER BY objsubid, statement
