SELECT own.schema_name, own.name, s.base_object_name
FROM sys.synonyms s
JOIN own ON own.object_id = s.object_id
ORDER BY own.schema_name, own.name
