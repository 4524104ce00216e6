-- Views and materialized views.
SELECT concat_ws(' ', 'CREATE', CASE relkind WHEN 'm' THEN 'MATERIALIZED' END, 'VIEW', name, clauses, E'AS\n')
  || rtrim(pg_get_viewdef(oid), ';')
  || CASE WHEN relispopulated THEN '' ELSE ' WITH NO DATA' END
FROM relation JOIN storage USING (oid)
WHERE relkind IN ('v', 'm')
ORDER BY name
