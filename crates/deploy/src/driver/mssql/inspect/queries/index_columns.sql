SELECT CONCAT(k.object_id, '.', k.index_id) AS index_key, c.name, k.key_ordinal, k.partition_ordinal,
       k.is_descending_key, k.is_included_column
FROM sys.index_columns k
JOIN holders ON holders.object_id = k.object_id
JOIN sys.columns c ON c.object_id = k.object_id AND c.column_id = k.column_id
ORDER BY k.object_id, k.index_id, k.key_ordinal, k.index_column_id
