BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY;

-- Names come out qualified, and constants in one form whatever the user's settings.
SET LOCAL search_path = '';
SET LOCAL quote_all_identifiers = off;
SET LOCAL standard_conforming_strings = on;
SET LOCAL DateStyle = ISO;
SET LOCAL IntervalStyle = postgres;
SET LOCAL extra_float_digits = 3;
SET LOCAL bytea_output = hex;

-- Just after a deployment the planner takes the catalogs to be small. Hash joins stay linear when it is wrong.
-- A LATERAL join still loops, at a penalty that drowns all other costs, so the queries fence those off.
SET LOCAL enable_nestloop = off;
SET LOCAL work_mem = '64MB';
SET LOCAL jit = off;
SET LOCAL max_parallel_workers_per_gather = 0;
