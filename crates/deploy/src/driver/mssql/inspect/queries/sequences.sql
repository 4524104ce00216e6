SELECT own.schema_name, own.name, t.name AS type_name,
       IIF(t.is_user_defined = 1, SCHEMA_NAME(t.schema_id), NULL) AS type_schema, s.precision, s.scale,
       CONVERT(nvarchar(40), s.start_value) AS start_value, CONVERT(nvarchar(40), s.increment) AS increment,
       CONVERT(nvarchar(40), s.minimum_value) AS minimum_value, CONVERT(nvarchar(40), s.maximum_value) AS maximum_value,
       s.is_cycling, s.is_cached, s.cache_size
FROM sys.sequences s
JOIN own ON own.object_id = s.object_id
LEFT JOIN sys.types t ON t.user_type_id = s.user_type_id
ORDER BY own.schema_name, own.name
