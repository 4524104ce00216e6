-- Languages, access methods, operators with their families and classes, and casts.
, operator AS (
  SELECT *, format('%s.%s', oprnamespace::regnamespace, oprname) AS name FROM pg_operator
), family AS (
  SELECT f.oid, format('%s.%I', opfnamespace::regnamespace, opfname) AS name, quote_ident(amname) AS method
  FROM pg_opfamily f JOIN pg_am m ON m.oid = opfmethod
), member AS (
  -- Each member belongs to an operator class, or directly to a family.
  SELECT refclassid, refobjid, string_agg(clause, ', ' ORDER BY classid, number, clause COLLATE "C") AS clauses
  FROM (
    SELECT tableoid, oid, amopstrategy, concat_ws(' ', 'OPERATOR', amopstrategy, amopopr::regoperator,
      (SELECT 'FOR ORDER BY ' || name FROM family WHERE oid = amopsortfamily))
    FROM pg_amop WHERE oid >= 16384
    UNION ALL
    SELECT tableoid, oid, amprocnum, format('FUNCTION %s (%s, %s) %s',
      amprocnum, amproclefttype::regtype, amprocrighttype::regtype, amproc::regprocedure)
    FROM pg_amproc WHERE oid >= 16384
  ) AS members (classid, objid, number, clause)
  JOIN pg_depend USING (classid, objid)
  WHERE refclassid IN ('pg_opclass'::regclass, 'pg_opfamily'::regclass)
  GROUP BY refclassid, refobjid
)
SELECT statement FROM (
  SELECT 1, concat_ws(' ', 'CREATE', CASE WHEN lanpltrusted THEN 'TRUSTED' END,
    format('PROCEDURAL LANGUAGE %I HANDLER %s', lanname, lanplcallfoid::regproc),
    'INLINE ' || nullif(laninline, 0)::regproc,
    'VALIDATOR ' || nullif(lanvalidator, 0)::regproc)
  FROM pg_language WHERE (tableoid, oid) IN (TABLE rarity)

  UNION ALL
  SELECT 2, format('CREATE ACCESS METHOD %I TYPE %s HANDLER %s',
    amname, CASE amtype WHEN 'i' THEN 'INDEX' ELSE 'TABLE' END, amhandler)
  FROM pg_am WHERE (tableoid, oid) IN (TABLE rarity)

  UNION ALL
  -- An operator without a function is a shell, which another operator has only mentioned.
  SELECT 3, format('CREATE OPERATOR %s (%s)', name, concat_ws(', ',
    'FUNCTION = ' || oprcode,
    'LEFTARG = ' || nullif(oprleft, 0)::regtype,
    'RIGHTARG = ' || nullif(oprright, 0)::regtype,
    (SELECT format('COMMUTATOR = OPERATOR(%s)', name) FROM operator WHERE oid = o.oprcom),
    (SELECT format('NEGATOR = OPERATOR(%s)', name) FROM operator WHERE oid = o.oprnegate),
    CASE WHEN oprcanmerge THEN 'MERGES' END,
    CASE WHEN oprcanhash THEN 'HASHES' END,
    'RESTRICT = ' || nullif(oprrest, 0)::regproc,
    'JOIN = ' || nullif(oprjoin, 0)::regproc))
  FROM operator o WHERE ('pg_operator'::regclass, oid) IN (TABLE rarity) AND oprcode <> 0

  UNION ALL
  SELECT 4, format('CREATE OPERATOR FAMILY %s USING %s', name, method)
  FROM family WHERE ('pg_opfamily'::regclass, oid) IN (TABLE rarity)

  UNION ALL
  SELECT 5, format('ALTER OPERATOR FAMILY %s USING %s ADD %s', name, method, clauses)
  FROM family JOIN member ON (refclassid, refobjid) = ('pg_opfamily'::regclass, oid)
  WHERE (refclassid, refobjid) IN (TABLE rarity)

  UNION ALL
  SELECT 6, format('CREATE OPERATOR CLASS %s.%I %sFOR TYPE %s USING %s FAMILY %s AS %s',
    opcnamespace::regnamespace, opcname, CASE WHEN opcdefault THEN 'DEFAULT ' END, opcintype::regtype, method, name,
    coalesce(
      nullif(concat_ws(', ', 'STORAGE ' || nullif(opckeytype, 0)::regtype, clauses), ''),
      'STORAGE ' || opcintype::regtype))
  FROM pg_opclass c JOIN family f ON f.oid = opcfamily
  LEFT JOIN member ON (refclassid, refobjid) = (c.tableoid, c.oid)
  WHERE (c.tableoid, c.oid) IN (TABLE rarity)

  UNION ALL
  SELECT 7, concat_ws(' ', format('CREATE CAST (%s AS %s)', castsource::regtype, casttarget::regtype),
    CASE castmethod WHEN 'b' THEN 'WITHOUT FUNCTION' WHEN 'i' THEN 'WITH INOUT' END,
    (SELECT format('WITH FUNCTION %s.%I(%s)', pronamespace::regnamespace, proname, oidvectortypes(proargtypes))
     FROM pg_proc WHERE oid = castfunc),
    CASE castcontext WHEN 'a' THEN 'AS ASSIGNMENT' WHEN 'i' THEN 'AS IMPLICIT' END)
  FROM pg_cast WHERE (tableoid, oid) IN (TABLE rarity)

  UNION ALL
  SELECT 8, format('CREATE TRANSFORM FOR %s LANGUAGE %I (%s)', trftype::regtype, lanname, concat_ws(', ',
    'FROM SQL WITH FUNCTION ' || nullif(trffromsql, 0)::regprocedure,
    'TO SQL WITH FUNCTION ' || nullif(trftosql, 0)::regprocedure))
  FROM pg_transform t JOIN pg_language l ON l.oid = trflang WHERE (t.tableoid, t.oid) IN (TABLE rarity)
) AS statements (step, statement)
ORDER BY step, statement COLLATE "C"
