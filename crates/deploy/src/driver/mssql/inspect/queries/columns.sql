SELECT c.object_id, c.name, t.name AS type_name,
       IIF(t.is_user_defined = 1, SCHEMA_NAME(t.schema_id), NULL) AS type_schema,
       c.max_length, c.precision, c.scale, c.is_nullable, c.is_rowguidcol, c.is_sparse, c.is_filestream,
       c.is_hidden, c.generated_always_type, c.is_computed, c.default_object_id, m.masking_function,
       IIF(c.collation_name = CONVERT(sysname, DATABASEPROPERTYEX(DB_NAME(), 'Collation')), NULL, c.collation_name)
           AS collation_name,
       CONVERT(nvarchar(40), i.seed_value) AS seed, CONVERT(nvarchar(40), i.increment_value) AS increment,
       i.is_not_for_replication, g.definition AS computation, g.is_persisted,
       IIF(d.is_system_named = 0, d.name, NULL) AS default_name, d.definition AS default_value
FROM sys.columns c
JOIN holders ON holders.object_id = c.object_id
LEFT JOIN sys.types t ON t.user_type_id = c.user_type_id
LEFT JOIN sys.identity_columns i ON i.object_id = c.object_id AND i.column_id = c.column_id
LEFT JOIN sys.computed_columns g ON g.object_id = c.object_id AND g.column_id = c.column_id
LEFT JOIN sys.masked_columns m ON m.object_id = c.object_id AND m.column_id = c.column_id
LEFT JOIN sys.default_constraints d ON d.object_id = c.default_object_id
ORDER BY c.object_id, c.column_id
