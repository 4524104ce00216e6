-- Triggers, rules, row security and event triggers.
, firing (code, words) AS (
  VALUES ('O'::"char", 'ENABLE'), ('D', 'DISABLE'), ('R', 'ENABLE REPLICA'), ('A', 'ENABLE ALWAYS')
)
SELECT statement FROM (
  SELECT 1, pg_get_triggerdef(t.oid)
  FROM pg_trigger t JOIN relation r ON r.oid = tgrelid WHERE NOT tgisinternal AND tgparentid = 0

  UNION ALL
  -- A change also applies to partitions, so their statements come after their parent's.
  SELECT 100 + (SELECT count(*) FROM pg_partition_ancestors(r.oid)),
    format('ALTER TABLE %s %s TRIGGER %I', name, words, t.tgname)
  FROM pg_trigger t JOIN relation r ON r.oid = tgrelid JOIN firing ON code = tgenabled
  LEFT JOIN pg_trigger parent ON parent.oid = t.tgparentid
  WHERE code <> coalesce(parent.tgenabled, 'O')
    AND t.tgconstraint NOT IN (SELECT oid FROM pg_constraint WHERE contype <> 't')

  UNION ALL
  SELECT 3, pg_get_ruledef(w.oid) FROM pg_rewrite w JOIN relation r ON r.oid = ev_class WHERE ev_type <> '1'

  UNION ALL
  SELECT 4, format('ALTER TABLE %s %s RULE %I', name, words, rulename)
  FROM pg_rewrite JOIN relation r ON r.oid = ev_class JOIN firing ON code = ev_enabled WHERE code <> 'O'

  UNION ALL
  SELECT 5, format('ALTER TABLE %s ENABLE ROW LEVEL SECURITY', name) FROM relation WHERE relrowsecurity

  UNION ALL
  SELECT 5, format('ALTER TABLE %s FORCE ROW LEVEL SECURITY', name) FROM relation WHERE relforcerowsecurity

  UNION ALL
  SELECT 6, concat_ws(' ', format('CREATE POLICY %I ON %s', polname, name),
    CASE WHEN NOT polpermissive THEN 'AS RESTRICTIVE' END,
    'FOR ' || CASE polcmd
      WHEN 'r' THEN 'SELECT' WHEN 'a' THEN 'INSERT' WHEN 'w' THEN 'UPDATE' WHEN 'd' THEN 'DELETE'
    END,
    (SELECT 'TO ' || string_agg(role::regrole::text, ', ' ORDER BY role::regrole::text COLLATE "C")
     FROM unnest(polroles) AS role WHERE role <> 0),
    'USING (' || pg_get_expr(polqual, polrelid) || ')',
    'WITH CHECK (' || pg_get_expr(polwithcheck, polrelid) || ')')
  FROM pg_policy JOIN relation r ON r.oid = polrelid

  UNION ALL
  SELECT 7, concat_ws(' ', format('CREATE EVENT TRIGGER %I ON %I', evtname, evtevent),
    (SELECT 'WHEN TAG IN (' || string_agg(quote_literal(tag), ', ') || ')' FROM unnest(evttags) AS tag),
    format('EXECUTE FUNCTION %s', evtfoid::regprocedure))
  FROM pg_event_trigger WHERE (tableoid, oid) IN (TABLE rarity)

  UNION ALL
  SELECT 8, format('ALTER EVENT TRIGGER %I %s', evtname, words)
  FROM pg_event_trigger e JOIN firing ON code = evtenabled WHERE (e.tableoid, oid) IN (TABLE rarity) AND code <> 'O'
) AS statements (step, statement)
ORDER BY step, statement COLLATE "C"
