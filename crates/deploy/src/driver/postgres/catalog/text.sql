-- Collations, conversions and text search.
SELECT statement FROM (
  SELECT 1, 0, format('CREATE COLLATION %s (%s)', oid::regcollation, concat_ws(', ',
    'provider = ' || CASE collprovider WHEN 'i' THEN 'icu' WHEN 'b' THEN 'builtin' ELSE 'libc' END,
    CASE WHEN NOT collisdeterministic THEN 'deterministic = false' END,
    CASE WHEN collcollate <> collctype THEN format('lc_collate = %L, lc_ctype = %L', collcollate, collctype)
      ELSE 'locale = ' || quote_literal(coalesce(later ->> 'colllocale', later ->> 'colliculocale', collcollate))
    END,
    'rules = ' || quote_literal(later ->> 'collicurules')))
  FROM (SELECT * FROM pg_collation WHERE (tableoid, oid) IN (TABLE rarity)) AS c, to_jsonb(c) AS later
  WHERE collnamespace IN (SELECT oid FROM namespace)

  UNION ALL
  SELECT 2, 0, format('CREATE %sCONVERSION %s.%I FOR %L TO %L FROM %s',
    CASE WHEN condefault THEN 'DEFAULT ' END, connamespace::regnamespace, conname,
    pg_encoding_to_char(conforencoding), pg_encoding_to_char(contoencoding), conproc)
  FROM pg_conversion WHERE (tableoid, oid) IN (TABLE rarity)

  UNION ALL
  SELECT 3, 0, format('CREATE TEXT SEARCH PARSER %s.%I (%s)', prsnamespace::regnamespace, prsname, concat_ws(', ',
    'START = ' || prsstart, 'GETTOKEN = ' || prstoken, 'END = ' || prsend,
    'HEADLINE = ' || nullif(prsheadline, 0)::regproc, 'LEXTYPES = ' || prslextype))
  FROM pg_ts_parser WHERE (tableoid, oid) IN (TABLE rarity)

  UNION ALL
  SELECT 4, 0, format('CREATE TEXT SEARCH TEMPLATE %s.%I (%s)', tmplnamespace::regnamespace, tmplname,
    concat_ws(', ', 'INIT = ' || nullif(tmplinit, 0)::regproc, 'LEXIZE = ' || tmpllexize))
  FROM pg_ts_template WHERE (tableoid, oid) IN (TABLE rarity)

  UNION ALL
  SELECT 5, 0, format('CREATE TEXT SEARCH DICTIONARY %s (%s)', d.oid::regdictionary,
    concat_ws(', ', format('TEMPLATE = %s.%I', tmplnamespace::regnamespace, tmplname), dictinitoption))
  FROM pg_ts_dict d JOIN pg_ts_template t ON t.oid = dicttemplate WHERE (d.tableoid, d.oid) IN (TABLE rarity)

  UNION ALL
  SELECT 6, 0, format('CREATE TEXT SEARCH CONFIGURATION %s (PARSER = %s.%I)',
    c.oid::regconfig, prsnamespace::regnamespace, prsname)
  FROM pg_ts_config c JOIN pg_ts_parser p ON p.oid = cfgparser WHERE (c.tableoid, c.oid) IN (TABLE rarity)

  UNION ALL
  SELECT 7, maptokentype, format('ALTER TEXT SEARCH CONFIGURATION %s ADD MAPPING FOR %I WITH %s', oid::regconfig,
    (SELECT alias FROM ts_token_type(cfgparser) WHERE tokid = maptokentype),
    string_agg(mapdict::regdictionary::text, ', ' ORDER BY mapseqno))
  FROM pg_ts_config c JOIN pg_ts_config_map ON mapcfg = oid WHERE (c.tableoid, oid) IN (TABLE rarity)
  GROUP BY oid, cfgparser, maptokentype
) AS statements (step, rank, statement)
ORDER BY step, rank, statement COLLATE "C"
