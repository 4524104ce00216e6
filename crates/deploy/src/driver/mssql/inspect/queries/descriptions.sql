-- The classes are 1 for an object or column, 2 for a parameter, 3 for a schema and 7 for an index.
SELECT CONVERT(nvarchar(max), p.value) AS text,
       IIF(p.class = 3, SCHEMA_NAME(p.major_id), own.schema_name) AS schema_name,
       ISNULL(parent.type, own.type) AS object_type, ISNULL(parent.name, own.name) AS object_name,
       CASE WHEN p.class = 7 THEN 'INDEX' WHEN p.class = 2 THEN 'PARAMETER' WHEN p.minor_id > 0 THEN 'COLUMN'
            WHEN own.type = 'TR' THEN 'TRIGGER' WHEN parent.object_id IS NOT NULL THEN 'CONSTRAINT' END AS part_kind,
       COALESCE(i.name, a.name, c.name, IIF(parent.object_id IS NULL, NULL, own.name)) AS part_name
FROM sys.extended_properties p
LEFT JOIN own ON own.object_id = p.major_id AND p.class <> 3
LEFT JOIN own parent ON parent.object_id = own.parent_object_id
LEFT JOIN sys.columns c ON p.class = 1 AND c.object_id = p.major_id AND c.column_id = p.minor_id
LEFT JOIN sys.parameters a ON p.class = 2 AND a.object_id = p.major_id AND a.parameter_id = p.minor_id
LEFT JOIN sys.indexes i ON p.class = 7 AND i.object_id = p.major_id AND i.index_id = p.minor_id
WHERE p.name = N'MS_Description' AND (p.class = 3 OR (p.class IN (1, 2, 7) AND own.object_id IS NOT NULL))
ORDER BY schema_name, object_name, part_kind, part_name
