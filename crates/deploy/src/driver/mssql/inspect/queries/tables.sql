-- `t.*` includes the columns that only later versions have.
SELECT own.schema_name, t.*,
       OBJECT_SCHEMA_NAME(t.history_table_id) AS history_schema, OBJECT_NAME(t.history_table_id) AS history_name,
       COL_NAME(t.object_id, p.start_column_id) AS period_start, COL_NAME(t.object_id, p.end_column_id) AS period_end,
       IIF(lob.is_default = 0 AND lob.type = 'FG', lob.name, NULL) AS large_object_space
FROM sys.tables t
JOIN own ON own.object_id = t.object_id
LEFT JOIN sys.periods p ON p.object_id = t.object_id
LEFT JOIN sys.data_spaces lob ON lob.data_space_id = t.lob_data_space_id
ORDER BY own.schema_name, t.name
