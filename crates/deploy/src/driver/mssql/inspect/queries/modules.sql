-- A trigger on the database has no schema, and is not among its objects.
SELECT m.object_id, own.schema_name, ISNULL(own.name, t.name) AS name, m.definition, m.uses_ansi_nulls,
       m.uses_quoted_identifier, t.is_disabled, OBJECT_NAME(t.parent_id) AS table_name
FROM sys.sql_modules m
LEFT JOIN own ON own.object_id = m.object_id
LEFT JOIN sys.triggers t ON t.object_id = m.object_id
WHERE own.type IN ('V', 'P', 'FN', 'IF', 'TF', 'TR') OR (t.parent_class = 0 AND t.is_ms_shipped = 0)
ORDER BY IIF(t.object_id IS NULL, 0, 1), own.schema_name, ISNULL(own.name, t.name)
