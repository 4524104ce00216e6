-- Schemas and extensions. A new database has `public`, so only its absence is stated.
SELECT statement FROM (
  SELECT 1, 'DROP SCHEMA public' WHERE to_regnamespace('public') IS NULL
  UNION ALL
  SELECT 2, format('CREATE SCHEMA %I', nspname) FROM namespace
  WHERE nspname <> 'public' AND ('pg_namespace'::regclass, oid) NOT IN (TABLE extension_member)
  UNION ALL
  SELECT 3, format('CREATE EXTENSION IF NOT EXISTS %I WITH SCHEMA %s VERSION %L',
    extname, extnamespace::regnamespace, extversion)
  FROM pg_extension WHERE extname <> 'plpgsql'
) AS statements (step, statement)
ORDER BY step, statement COLLATE "C"
