SELECT SCHEMA_NAME(t.schema_id) AS schema_name, t.name, TYPE_NAME(t.system_type_id) AS type_name,
       t.max_length, t.precision, t.scale, t.is_nullable, tt.type_table_object_id AS object_id
FROM sys.types t
LEFT JOIN sys.table_types tt ON tt.user_type_id = t.user_type_id
WHERE t.is_user_defined = 1 AND t.is_assembly_type = 0
ORDER BY t.is_table_type, schema_name, t.name
