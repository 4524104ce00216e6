-- Wrappers, servers and user mappings.
SELECT concat_ws(' ', statement, (
  SELECT 'OPTIONS ('
    || string_agg(format('%I %L', option_name, option_value), ', ' ORDER BY option_name COLLATE "C") || ')'
  FROM pg_options_to_table(options)))
FROM (
  SELECT 1, fdwoptions, concat_ws(' ', format('CREATE FOREIGN DATA WRAPPER %I', fdwname),
    'HANDLER ' || nullif(fdwhandler, 0)::regproc,
    'VALIDATOR ' || nullif(fdwvalidator, 0)::regproc)
  FROM pg_foreign_data_wrapper WHERE (tableoid, oid) IN (TABLE rarity)

  UNION ALL
  SELECT 2, srvoptions, concat_ws(' ', format('CREATE SERVER %I', srvname),
    'TYPE ' || quote_literal(srvtype),
    'VERSION ' || quote_literal(srvversion),
    format('FOREIGN DATA WRAPPER %I', fdwname))
  FROM pg_foreign_server s JOIN pg_foreign_data_wrapper w ON w.oid = srvfdw
  WHERE (s.tableoid, s.oid) IN (TABLE rarity)

  UNION ALL
  SELECT 3, umoptions, format('CREATE USER MAPPING FOR %I SERVER %I', usename, srvname)
  FROM user_mapping WHERE NOT is_secret
) AS statements (step, options, statement)
ORDER BY step, statement COLLATE "C"
