-- Schemas outside this range are built in, or belong to the fixed roles.
SELECT name FROM sys.schemas WHERE schema_id BETWEEN 5 AND 16383 ORDER BY name
