-- The column properties that CREATE does not state. A child table is created with everything that its ancestors
-- declare, so its own state is spelled out even where it matches its parent's.
, inheritance AS (
  SELECT inhrelid AS attrelid, attname, true AS is_heir, bool_or(attnotnull) AS parent_not_null,
    array_agg(DISTINCT pg_get_expr(adbin, adrelid)) FILTER (WHERE atthasdef) AS parent_defaults
  FROM pg_inherits
  JOIN relation r ON r.oid = inhrelid AND NOT relispartition
  JOIN pg_attribute ON attrelid = inhparent AND attnum > 0
  LEFT JOIN pg_attrdef ON (adrelid, adnum) = (attrelid, attnum)
  GROUP BY inhrelid, attname
), change AS (
  SELECT relkind, name, attnum, attname, unnest(array_remove(ARRAY[
    CASE
      WHEN NOT atthasdef THEN CASE
        WHEN parent_defaults IS NOT NULL OR (is_heir AND relkind = 'r' AND attidentity = '') THEN 'DROP DEFAULT'
      END
      WHEN relkind <> 'v' AND (attislocal OR relispartition) THEN NULL
      WHEN parent_defaults = ARRAY[pg_get_expr(adbin, adrelid)] AND attgenerated <> '' THEN NULL
      WHEN attgenerated <> '' THEN 'SET EXPRESSION AS (' || pg_get_expr(adbin, adrelid) || ')'
      ELSE 'SET DEFAULT ' || pg_get_expr(adbin, adrelid)
    END,
    CASE WHEN attnotnull AND NOT attislocal AND (is_heir AND relkind = 'r' OR NOT parent_not_null) -- before 18
      THEN 'SET NOT NULL' END, -- before 18
    CASE WHEN parent_not_null AND NOT attnotnull THEN 'DROP NOT NULL' END, -- before 18
    CASE WHEN attstattarget >= 0 THEN 'SET STATISTICS ' || attstattarget END,
    'SET STORAGE ' || CASE nullif(attstorage, typstorage)
      WHEN 'p' THEN 'PLAIN' WHEN 'm' THEN 'MAIN' WHEN 'e' THEN 'EXTERNAL' WHEN 'x' THEN 'EXTENDED'
    END,
    'SET COMPRESSION ' || CASE attcompression WHEN 'p' THEN 'pglz' WHEN 'l' THEN 'lz4' END, -- since 14
    'SET (' || array_to_string(attoptions, ', ') || ')',
    CASE WHEN attfdwoptions IS NOT NULL THEN (
      SELECT 'OPTIONS ('
        || string_agg(format('%I %L', option_name, option_value), ', ' ORDER BY option_name COLLATE "C") || ')'
      FROM pg_options_to_table(attfdwoptions))
    END
  ], NULL)) AS action
  FROM relation r
  JOIN pg_attribute ON attrelid = r.oid AND attnum > 0
  JOIN pg_type t ON t.oid = atttypid
  LEFT JOIN pg_attrdef ON (adrelid, adnum) = (attrelid, attnum)
  LEFT JOIN inheritance USING (attrelid, attname)
  WHERE relkind <> 'S'
)
SELECT concat_ws(' ', 'ALTER', CASE relkind WHEN 'f' THEN 'FOREIGN' END, 'TABLE',
  CASE WHEN action NOT LIKE 'OPTIONS%' THEN 'ONLY' END, -- before 18
  'ONLY', -- since 18
  name, 'ALTER COLUMN', quote_ident(attname), action)
FROM change
ORDER BY name, attnum, action COLLATE "C"
