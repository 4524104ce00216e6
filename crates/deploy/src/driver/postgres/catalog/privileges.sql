-- Owners, and how the grants on each object differ from those that it starts with.
, object (kind, grant_kind, name, owner, acl, acl_kind) AS (
  -- `kind` is NULL where no owner is stated: the object is unmodelled, follows its table, or is the original
  -- `public`. Role 10 is the bootstrap superuser.
  SELECT CASE
      WHEN nspname = 'public' AND (nspowner = 10 OR pg_get_userbyid(nspowner) = 'pg_database_owner') THEN NULL
      ELSE 'SCHEMA'
    END,
    'SCHEMA', quote_ident(nspname), nspowner, nspacl, 'n'::"char"
  FROM namespace WHERE ('pg_namespace'::regclass, oid) NOT IN (TABLE extension_member)
  UNION ALL
  SELECT CASE WHEN relkind = 'v' THEN 'VIEW' WHEN relkind = 'm' THEN 'MATERIALIZED VIEW'
      WHEN relkind <> 'f' AND reloftype = 0 THEN 'TABLE' END,
    'TABLE', name, relowner, relacl, 'r'
  FROM relation WHERE relkind <> 'S'
  UNION ALL
  SELECT CASE WHEN deptype IS DISTINCT FROM 'i' THEN 'SEQUENCE' END, 'SEQUENCE', name, relowner, relacl, 's'
  FROM relation LEFT JOIN pg_depend ON (classid, objid, refclassid) = ('pg_class'::regclass, oid, 'pg_class'::regclass)
    AND deptype IN ('a', 'i')
  WHERE relkind = 'S' AND (refobjid IS NULL OR refobjid IN (SELECT oid FROM relation))
  UNION ALL
  SELECT CASE typtype WHEN 'd' THEN 'DOMAIN' WHEN 'r' THEN NULL ELSE 'TYPE' END, 'TYPE', name, typowner, typacl, 'T'
  FROM type WHERE typtype IN ('c', 'd', 'e', 'r')
  UNION ALL
  SELECT 'ROUTINE', 'ROUTINE', oid::regprocedure::text, proowner, proacl, 'f' FROM routine
  UNION ALL
  SELECT NULL, 'FOREIGN DATA WRAPPER', quote_ident(fdwname), fdwowner, fdwacl, 'F'
  FROM pg_foreign_data_wrapper WHERE (tableoid, oid) IN (TABLE rarity)
  UNION ALL
  SELECT NULL, 'FOREIGN SERVER', quote_ident(srvname), srvowner, srvacl, 'S'
  FROM pg_foreign_server WHERE (tableoid, oid) IN (TABLE rarity)
  UNION ALL
  SELECT NULL, 'LANGUAGE', quote_ident(lanname), lanowner, lanacl, 'l'
  FROM pg_language WHERE (tableoid, oid) IN (TABLE rarity)
), public_schema AS (
  -- In a new database, the grant to PUBLIC directly follows the owner's. If it does not, it has been revoked at some
  -- time.
  SELECT coalesce(nspacl[2]::text LIKE '=%', false) AS is_open FROM pg_namespace WHERE nspname = 'public'
), access (prefix, columns, target, acl_kind, initial, actual) AS (
  SELECT '', '', grant_kind || ' ' || name, acl_kind,
    CASE WHEN (grant_kind, name) = ('SCHEMA', 'public') AND (TABLE public_schema) THEN acldefault('n', owner)
      || makeaclitem(0, owner, 'CREATE', false) -- before 15
      || makeaclitem(0, owner, 'USAGE', false)
    ELSE acldefault(acl_kind, owner) END,
    acl
  FROM object WHERE acl IS NOT NULL
  UNION ALL
  SELECT '', format('(%I)', attname), 'TABLE ' || name, 'c', '{}', attacl
  FROM relation JOIN pg_attribute ON attrelid = oid WHERE attacl IS NOT NULL AND NOT attisdropped
  UNION ALL
  -- The default privileges of a schema add to those of the database, so they start empty.
  SELECT concat('ALTER DEFAULT PRIVILEGES FOR ROLE ', defaclrole::regrole,
      ' IN SCHEMA ' || nullif(defaclnamespace, 0)::regnamespace, ' '),
    '', plural, acl_kind, CASE defaclnamespace WHEN 0 THEN acldefault(acl_kind, defaclrole) ELSE '{}' END, defaclacl
  FROM pg_default_acl JOIN (
    VALUES ('r'::"char", 'r'::"char", 'TABLES'), ('S', 's', 'SEQUENCES'), ('f', 'f', 'FUNCTIONS'), ('T', 'T', 'TYPES'),
      ('n', 'n', 'SCHEMAS')
  ) AS kinds (defaclobjtype, acl_kind, plural) USING (defaclobjtype)
), change AS MATERIALIZED (
  -- Most objects have the same few lists, so each is worked out once.
  SELECT columns, acl_kind, initial, actual, verb, is_grantable,
    min(array_position(grantees, grantee)) AS position,
    CASE grantee WHEN 0 THEN 'PUBLIC' ELSE grantee::regrole::text END AS role,
    -- ALL stands for different lists in different versions, so a full list is not spelled out.
    CASE WHEN count(*) = (
        SELECT count(*) FROM aclexplode(nullif(acldefault(acl_kind, 10), '{}')) AS a WHERE a.grantee = 10)
      THEN 'ALL' ELSE string_agg(privilege_type || columns, ', ' ORDER BY privilege_type COLLATE "C")
    END AS privileges
  FROM (SELECT DISTINCT columns, acl_kind, initial::text, actual::text FROM access) AS lists,
  LATERAL (SELECT nullif(initial, '{}')::aclitem[], nullif(actual, '{}')::aclitem[]) AS items (old, new),
  LATERAL (SELECT array_agg(grantee) AS grantees FROM aclexplode(items.new)) AS listed,
  LATERAL (
    (SELECT 'REVOKE' AS verb, grantee, privilege_type, false AS is_grantable FROM aclexplode(items.old)
     EXCEPT SELECT 'REVOKE', grantee, privilege_type, false FROM aclexplode(items.new))
    UNION ALL
    (SELECT 'GRANT', grantee, privilege_type, bool_or(is_grantable) FROM aclexplode(items.new) GROUP BY 2, 3
     EXCEPT SELECT 'GRANT', grantee, privilege_type, is_grantable FROM aclexplode(items.old))
  ) AS difference
  GROUP BY columns, acl_kind, initial, actual, verb, grantee, is_grantable
)
-- Grants keep the order in which they were made, so that a copy lists them as the original does.
SELECT statement FROM (
  SELECT 1, '', 0, format('ALTER %s %s OWNER TO %s', kind, name, owner::regrole) FROM object WHERE kind IS NOT NULL
  UNION ALL
  SELECT 2, '', 0, 'REVOKE ALL ON SCHEMA public FROM PUBLIC' FROM public_schema WHERE NOT is_open
  UNION ALL
  SELECT 3, prefix || target, CASE verb WHEN 'GRANT' THEN position ELSE 0 END,
    concat_ws(' ', prefix || verb, privileges, 'ON', target, CASE verb WHEN 'GRANT' THEN 'TO' ELSE 'FROM' END, role,
      CASE WHEN is_grantable THEN 'WITH GRANT OPTION' END)
  FROM access a JOIN change c
    ON (a.columns, a.acl_kind, a.initial::text, a.actual::text) = (c.columns, c.acl_kind, c.initial, c.actual)
) AS statements (step, target, position, statement)
ORDER BY step, target COLLATE "C", position, statement COLLATE "C"
