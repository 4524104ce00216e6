SELECT own.schema_name, own.name, p.state, p.permission_name, USER_NAME(p.grantee_principal_id) AS grantee,
       COL_NAME(p.major_id, p.minor_id) AS column_name
FROM sys.database_permissions p
JOIN own ON own.object_id = p.major_id
WHERE p.class = 1
ORDER BY own.schema_name, own.name, grantee, p.permission_name, column_name
