-- The invalid indexes that an interrupted CONCURRENTLY statement has left, with a row for each dependency.
SELECT i.relname, 'DROP INDEX CONCURRENTLY IF EXISTS ' || i.name,
  coalesce(c.relname, p.proname, t.typname, ''), coalesce(a.attname, '')
FROM index i
LEFT JOIN pg_depend d ON (d.classid, d.objid) = ('pg_class'::regclass, i.indexrelid)
LEFT JOIN pg_class c ON (c.tableoid, c.oid) = (d.refclassid, d.refobjid)
LEFT JOIN pg_attribute a ON (a.attrelid, a.attnum) = (c.oid, d.refobjsubid)
LEFT JOIN pg_proc p ON (p.tableoid, p.oid) = (d.refclassid, d.refobjid)
LEFT JOIN pg_type t ON (t.tableoid, t.oid) = (d.refclassid, d.refobjid)
WHERE NOT i.is_usable AND i.indrelid NOT IN (TABLE being_indexed)
ORDER BY i.name, 3, 4
