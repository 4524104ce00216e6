-- Lists the user's objects that the script omits.
, omission (what, why) AS (
  SELECT 'type ' || name, 'it is a base type or a shell' FROM type WHERE typtype IN ('b', 'p')

  UNION ALL
  SELECT format('subscription %I', subname), 'its connection string may hold a password'
  FROM pg_subscription WHERE subdbid = (SELECT oid FROM pg_database WHERE datname = current_database())

  UNION ALL
  SELECT format('the user mapping for %I on server %I', usename, srvname),
    'its options are hidden or may hold a password'
  FROM user_mapping WHERE is_secret

  UNION ALL
  SELECT 'index ' || name, 'another session is still building it'
  FROM index WHERE NOT is_usable AND indrelid IN (TABLE being_indexed)

  UNION ALL
  SELECT format('the state of constraint %I on %s', conname, conrelid::regclass), 'its triggers have been disabled'
  FROM pg_trigger JOIN pg_constraint k ON k.oid = tgconstraint WHERE tgisinternal AND tgenabled = 'D'

  UNION ALL
  SELECT 'the comment on ' || pg_describe_object(classoid, objoid, 0), 'such a constraint is compared without one'
  FROM pg_description JOIN pg_constraint k ON (classoid, objoid) = (k.tableoid, k.oid)
  WHERE contype IN ('n', 't') OR (contype IN ('c', 'f') AND NOT conislocal)

  UNION ALL
  SELECT 'the comment on ' || pg_describe_object(classoid, objoid, 0), 'that trigger is inherited'
  FROM pg_description JOIN pg_trigger t ON (classoid, objoid) = (t.tableoid, t.oid) WHERE tgparentid <> 0

  UNION ALL
  SELECT format('a default privilege of %s', defaclrole::regrole), 'it is for large objects'
  FROM pg_default_acl WHERE defaclobjtype = 'L'

  UNION ALL
  SELECT pg_describe_object(classid, oid, 0), 'it is in a schema of the system' FROM (
    SELECT tableoid, oid, pronamespace FROM pg_proc
    UNION ALL SELECT tableoid, oid, typnamespace FROM pg_type WHERE typtype IN ('d', 'e', 'r')
    UNION ALL SELECT tableoid, oid, relnamespace FROM pg_class WHERE relkind IN ('r', 'p', 'f', 'v', 'm', 'S', 'c')
  ) AS objects (classid, oid, schema)
  WHERE oid >= 16384 AND schema IN ('pg_catalog'::regnamespace, to_regnamespace('information_schema'))
    AND (classid, oid) NOT IN (TABLE implied)

  UNION ALL
  SELECT pg_describe_object(tableoid, oid, 0), 'it is on a table of an extension'
  FROM pg_policy WHERE ('pg_class'::regclass, polrelid) IN (TABLE extension_member)

  UNION ALL
  SELECT 'a change to the grants on what extension ' || quote_ident(extname) || ' has created', 'that is not managed'
  FROM (
    SELECT tableoid, oid, relacl FROM pg_class WHERE relacl IS NOT NULL
    UNION ALL SELECT tableoid, oid, proacl FROM pg_proc WHERE proacl IS NOT NULL
  ) AS granted (classid, objid, acl)
  JOIN pg_depend USING (classid, objid)
  JOIN pg_extension e ON e.oid = refobjid AND deptype = 'e'
  LEFT JOIN pg_init_privs p ON (classoid, objoid, p.objsubid) = (classid, objid, 0)
  WHERE acl IS DISTINCT FROM initprivs
)
SELECT DISTINCT format('%s is left out: %s', what, why) COLLATE "C" FROM omission ORDER BY 1
