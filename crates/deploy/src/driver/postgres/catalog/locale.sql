-- The CREATE DATABASE clauses for this database's encoding and locale. In JSON, a column that this version lacks is NULL.
SELECT concat_ws(' ',
  format('ENCODING %L LC_COLLATE %L LC_CTYPE %L', pg_encoding_to_char(encoding), datcollate, datctype),
  CASE later ->> 'datlocprovider'
    WHEN 'c' THEN 'LOCALE_PROVIDER libc'
    WHEN 'b' THEN 'LOCALE_PROVIDER builtin BUILTIN_LOCALE ' || quote_literal(later ->> 'datlocale')
    WHEN 'i' THEN 'LOCALE_PROVIDER icu ICU_LOCALE '
      || quote_literal(coalesce(later ->> 'datlocale', later ->> 'daticulocale'))
  END,
  'ICU_RULES ' || quote_literal(later ->> 'daticurules'))
FROM pg_catalog.pg_database d, to_jsonb(d) AS later
WHERE datname = current_database()
