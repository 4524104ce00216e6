-- Publications, and what they publish.
SELECT statement FROM (
  SELECT 1, format('CREATE PUBLICATION %I %sWITH (%s)', pubname, CASE WHEN puballtables THEN 'FOR ALL TABLES ' END,
    concat_ws(', ',
      'publish = ' || quote_literal(concat_ws(', ',
        CASE WHEN pubinsert THEN 'insert' END, CASE WHEN pubupdate THEN 'update' END,
        CASE WHEN pubdelete THEN 'delete' END, CASE WHEN pubtruncate THEN 'truncate' END)),
      CASE WHEN pubviaroot THEN 'publish_via_partition_root = true' END
      , CASE pubgencols WHEN 's' THEN 'publish_generated_columns = stored' END -- since 18
    ))
  FROM pg_publication WHERE (tableoid, oid) IN (TABLE rarity)

  UNION ALL
  SELECT 2, concat_ws(' ', format('ALTER PUBLICATION %I ADD TABLE ONLY %s', pubname, prrelid::regclass)
    , (SELECT '(' || string_agg(quote_ident(attname), ', ' ORDER BY attnum) || ')' -- since 15
       FROM pg_attribute WHERE attrelid = prrelid AND attnum = ANY (prattrs)) -- since 15
    , 'WHERE (' || pg_get_expr(prqual, prrelid) || ')' -- since 15
  )
  FROM pg_publication_rel JOIN pg_publication p ON p.oid = prpubid WHERE (p.tableoid, p.oid) IN (TABLE rarity)

  UNION ALL -- since 15
  SELECT 3, format('ALTER PUBLICATION %I ADD TABLES IN SCHEMA %s', pubname, pnnspid::regnamespace) -- since 15
  FROM pg_publication_namespace JOIN pg_publication p ON p.oid = pnpubid -- since 15
) AS statements (step, statement)
ORDER BY step, statement COLLATE "C"
