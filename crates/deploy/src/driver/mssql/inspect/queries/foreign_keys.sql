-- Returns a row for each pair of columns.
SELECT f.parent_object_id AS object_id, f.name, f.is_system_named, f.is_disabled, f.is_not_trusted,
       f.is_not_for_replication, f.delete_referential_action_desc AS on_delete,
       f.update_referential_action_desc AS on_update,
       OBJECT_SCHEMA_NAME(f.referenced_object_id) AS referenced_schema,
       OBJECT_NAME(f.referenced_object_id) AS referenced_table,
       COL_NAME(k.parent_object_id, k.parent_column_id) AS column_name,
       COL_NAME(k.referenced_object_id, k.referenced_column_id) AS referenced_column
FROM sys.foreign_keys f
JOIN own ON own.object_id = f.object_id
JOIN sys.foreign_key_columns k ON k.constraint_object_id = f.object_id
ORDER BY f.parent_object_id, f.name, f.object_id, k.constraint_column_id
