SELECT c.parent_object_id AS object_id, c.name, c.is_system_named, c.definition, c.is_disabled, c.is_not_trusted,
       c.is_not_for_replication
FROM sys.check_constraints c
JOIN holders ON holders.object_id = c.parent_object_id
ORDER BY c.parent_object_id, IIF(c.is_system_named = 0, c.name, NULL), c.definition
