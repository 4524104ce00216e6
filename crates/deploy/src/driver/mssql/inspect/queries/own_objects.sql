-- This precedes each query. It excludes the objects that Management Studio has marked as holding its diagrams.
WITH own AS (
    SELECT o.object_id, SCHEMA_NAME(o.schema_id) AS schema_name, o.name, RTRIM(o.type) AS type, o.type_desc,
           o.parent_object_id
    FROM sys.objects o
    WHERE o.is_ms_shipped = 0
      AND @history NOT IN (o.object_id, o.parent_object_id)
      AND NOT EXISTS (
          SELECT 1 FROM sys.extended_properties p
          WHERE p.class = 1 AND p.major_id IN (o.object_id, o.parent_object_id) AND p.minor_id = 0
            AND p.name = N'microsoft_database_tools_support')
      AND NOT EXISTS (
          SELECT 1 FROM sys.tables h WHERE h.object_id IN (o.object_id, o.parent_object_id) AND h.temporal_type = 1)
), holders AS (
    SELECT object_id FROM own WHERE type IN ('U', 'V')
    UNION ALL
    SELECT type_table_object_id FROM sys.table_types
)
