-- Lists the objects that no other query describes.
SELECT kind, name
FROM (
    SELECT LOWER(REPLACE(type_desc, '_', ' ')) COLLATE DATABASE_DEFAULT, CONCAT(schema_name, '.', name) COLLATE DATABASE_DEFAULT
    FROM own
    WHERE type NOT IN ('U', 'V', 'P', 'FN', 'IF', 'TF', 'TR', 'SO', 'SN', 'PK', 'UQ', 'F', 'C', 'D')
       OR (type = 'D' AND parent_object_id = 0)
    UNION ALL SELECT 'history table', CONCAT(SCHEMA_NAME(schema_id), '.', name) FROM sys.tables WHERE temporal_type = 1
    UNION ALL SELECT 'assembly', name FROM sys.assemblies WHERE is_user_defined = 1
    UNION ALL SELECT 'assembly type', name FROM sys.assembly_types WHERE is_user_defined = 1
    UNION ALL SELECT 'partition function', name FROM sys.partition_functions
    UNION ALL SELECT 'partition scheme', name FROM sys.partition_schemes
    UNION ALL SELECT 'full-text catalog', name FROM sys.fulltext_catalogs
    UNION ALL SELECT 'the full-text index of', OBJECT_NAME(object_id) FROM sys.fulltext_indexes
    UNION ALL SELECT 'XML schema collection', name FROM sys.xml_schema_collections WHERE schema_id <> SCHEMA_ID('sys')
    UNION ALL SELECT 'statistics', s.name FROM sys.stats s JOIN own ON own.object_id = s.object_id WHERE s.user_created = 1
    UNION ALL SELECT 'the change tracking of', OBJECT_NAME(object_id) FROM sys.change_tracking_tables
    UNION ALL SELECT 'the memory optimization of type', name FROM sys.table_types WHERE is_memory_optimized = 1
    UNION ALL SELECT DISTINCT 'the firing order of trigger', OBJECT_NAME(object_id)
    FROM sys.trigger_events WHERE is_first = 1 OR is_last = 1
    UNION ALL SELECT DISTINCT 'the compression of single partitions of', OBJECT_NAME(p.object_id)
    FROM sys.partitions p JOIN own ON own.object_id = p.object_id
    GROUP BY p.object_id, p.index_id HAVING MIN(p.data_compression) <> MAX(p.data_compression)
    UNION ALL SELECT 'the encryption, XML schema, column set or rule of column', CONCAT(own.name, '.', c.name)
    FROM sys.columns c JOIN own ON own.object_id = c.object_id AND own.type = 'U'
    WHERE c.encryption_type IS NOT NULL OR c.xml_collection_id <> 0 OR c.is_column_set = 1 OR c.rule_object_id <> 0
    UNION ALL SELECT DISTINCT 'each permission on schema', SCHEMA_NAME(major_id) FROM sys.database_permissions WHERE class = 3
    UNION ALL SELECT DISTINCT 'each permission on type', TYPE_NAME(major_id) FROM sys.database_permissions WHERE class = 6
    UNION ALL SELECT DISTINCT 'extended property', name FROM sys.extended_properties
    WHERE name NOT LIKE 'MS[_]Diagram%' AND name <> 'microsoft_database_tools_support'
      AND NOT (name = 'MS_Description' AND class IN (1, 2, 3, 7))
    UNION ALL SELECT 'whatever takes VIEW DEFINITION to see in database', DB_NAME()
    WHERE HAS_PERMS_BY_NAME(QUOTENAME(DB_NAME()), 'DATABASE', 'VIEW DEFINITION') = 0
) AS omitted (kind, name)
ORDER BY kind, name
