-- Enums, ranges, domains and composite types.
SELECT statement FROM (
  SELECT 1, format('CREATE TYPE %s AS ENUM (%s)', name,
    (SELECT string_agg(quote_literal(enumlabel), ', ' ORDER BY enumsortorder) FROM pg_enum WHERE enumtypid = t.oid))
  FROM type t WHERE typtype = 'e'

  UNION ALL
  SELECT 2, format('CREATE TYPE %s AS RANGE (%s)', name, concat_ws(', ',
    'subtype = ' || format_type(rngsubtype, NULL),
    'multirange_type_name = ' || format_type(rngmultitypid, NULL), -- since 14
    (SELECT format('subtype_opclass = %s.%I', opcnamespace::regnamespace, opcname)
     FROM pg_opclass WHERE oid = rngsubopc AND NOT opcdefault),
    (SELECT format('collation = %s.%I', collnamespace::regnamespace, collname) FROM pg_collation
     WHERE oid = rngcollation AND oid <> (SELECT typcollation FROM pg_type WHERE oid = rngsubtype)),
    'canonical = ' || nullif(rngcanonical, 0)::regproc,
    'subtype_diff = ' || nullif(rngsubdiff, 0)::regproc))
  FROM type t JOIN pg_range ON rngtypid = t.oid

  UNION ALL
  SELECT 3, concat_ws(' ',
    format('CREATE DOMAIN %s AS %s', name, format_type(typbasetype, typtypmod)),
    'COLLATE ' || nullif(t.typcollation, (SELECT typcollation FROM pg_type WHERE oid = t.typbasetype))::regcollation,
    CASE WHEN typnotnull THEN 'NOT NULL' END,
    'DEFAULT ' || pg_get_expr(typdefaultbin, 0))
  FROM type t WHERE typtype = 'd'

  UNION ALL
  SELECT 4, format('CREATE TYPE %s AS (%s)', name, (
    SELECT string_agg(concat_ws(' ', quote_ident(attname), format_type(atttypid, atttypmod),
      'COLLATE ' || nullif(attcollation, (SELECT typcollation FROM pg_type WHERE oid = atttypid))::regcollation
    ), ', ' ORDER BY attnum)
    FROM pg_attribute WHERE attrelid = typrelid AND NOT attisdropped))
  FROM type WHERE typtype = 'c'

  UNION ALL
  SELECT 5, format('ALTER DOMAIN %s ADD CONSTRAINT %I ', name, conname) || pg_get_constraintdef(c.oid)
  FROM type t JOIN pg_constraint c ON contypid = t.oid WHERE contype = 'c'
) AS statements (step, statement)
ORDER BY step, statement COLLATE "C"
