BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY;

-- These settings make names qualified, and give constants one form whatever the user's settings.
SET LOCAL search_path = '';
SET LOCAL quote_all_identifiers = off;
SET LOCAL standard_conforming_strings = on;
SET LOCAL DateStyle = ISO;
SET LOCAL IntervalStyle = postgres;
SET LOCAL extra_float_digits = 3;
SET LOCAL bytea_output = hex;

-- Just after a deployment, the planner assumes that the catalogs are small. Hash joins stay linear when it is wrong.
-- A LATERAL join still loops, with a cost penalty that hides all other costs, so the queries isolate those joins.
SET LOCAL enable_nestloop = off;
SET LOCAL work_mem = '64MB';
SET LOCAL jit = off;
SET LOCAL max_parallel_workers_per_gather = 0;
