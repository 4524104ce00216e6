-- A heap has a row here too. `i.*` includes the columns that only later versions have.
SELECT i.*, CONCAT(i.object_id, '.', i.index_id) AS index_key, k.is_system_named, s.no_recompute,
       IIF(d.type = 'PS' OR (d.type = 'FG' AND d.is_default = 0), d.name, NULL) AS space_name,
       p.data_compression_desc AS compression
FROM sys.indexes i
JOIN holders ON holders.object_id = i.object_id
LEFT JOIN sys.key_constraints k ON k.parent_object_id = i.object_id AND k.unique_index_id = i.index_id
LEFT JOIN sys.stats s ON s.object_id = i.object_id AND s.stats_id = i.index_id
LEFT JOIN sys.data_spaces d ON d.data_space_id = i.data_space_id
LEFT JOIN sys.partitions p ON p.object_id = i.object_id AND p.index_id = i.index_id AND p.partition_number = 1
WHERE i.is_hypothetical = 0
ORDER BY i.object_id, IIF(i.index_id <= 1, 0, 1), i.name
