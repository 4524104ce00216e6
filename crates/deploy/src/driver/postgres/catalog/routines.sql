-- Functions and procedures.
SELECT pg_get_functiondef(oid) FROM routine
WHERE prokind <> 'a'
ORDER BY name, oidvectortypes(proargtypes) COLLATE "C"
