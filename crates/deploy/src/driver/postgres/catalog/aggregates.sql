-- Aggregates. Attributes that are at their defaults are stated too, as the reader knows those.
, modification (code, word) AS (VALUES ('r', 'READ_ONLY'), ('s', 'SHAREABLE'), ('w', 'READ_WRITE'))
SELECT format('CREATE AGGREGATE %s(%s) (%s)', name,
  coalesce(nullif(pg_get_function_arguments(oid), ''), '*'),
  concat_ws(', ',
    'SFUNC = ' || aggtransfn,
    'STYPE = ' || format_type(aggtranstype, NULL),
    'SSPACE = ' || nullif(aggtransspace, 0),
    'INITCOND = ' || quote_literal(agginitval),
    'FINALFUNC = ' || nullif(aggfinalfn, 0)::regproc,
    CASE WHEN aggfinalextra THEN 'FINALFUNC_EXTRA' END,
    'FINALFUNC_MODIFY = ' || (SELECT word FROM modification WHERE code = aggfinalmodify::text),
    'COMBINEFUNC = ' || nullif(aggcombinefn, 0)::regproc,
    'SERIALFUNC = ' || nullif(aggserialfn, 0)::regproc,
    'DESERIALFUNC = ' || nullif(aggdeserialfn, 0)::regproc,
    'MSFUNC = ' || nullif(aggmtransfn, 0)::regproc,
    'MINVFUNC = ' || nullif(aggminvtransfn, 0)::regproc,
    'MSTYPE = ' || format_type(nullif(aggmtranstype, 0), NULL),
    'MSSPACE = ' || nullif(aggmtransspace, 0),
    'MINITCOND = ' || quote_literal(aggminitval),
    'MFINALFUNC = ' || nullif(aggmfinalfn, 0)::regproc,
    CASE WHEN aggmfinalextra THEN 'MFINALFUNC_EXTRA' END,
    'MFINALFUNC_MODIFY = ' || (SELECT word FROM modification WHERE code = aggmfinalmodify::text),
    (SELECT format('SORTOP = OPERATOR(%s.%s)', oprnamespace::regnamespace, oprname)
     FROM pg_operator o WHERE o.oid = aggsortop),
    CASE WHEN aggkind = 'h' THEN 'HYPOTHETICAL' END,
    'PARALLEL = ' || CASE proparallel WHEN 's' THEN 'safe' WHEN 'r' THEN 'restricted' END))
FROM routine JOIN pg_aggregate ON aggfnoid = oid
ORDER BY name, oidvectortypes(proargtypes) COLLATE "C"
