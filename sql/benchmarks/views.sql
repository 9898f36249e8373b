-- What the other queries here read, from the tables benchmark_* (see parquet_schemas).
CREATE MACRO seconds_text(x) AS
    CASE WHEN x < 0.1 THEN printf('%.3f', x) WHEN x < 10 THEN printf('%.2f', x) ELSE printf('%.1f', x) END;
CREATE MACRO percent_text(x) AS printf('%.3f%%', 100 * x);
CREATE MACRO gap_text(x) AS CASE WHEN isinf(x) THEN 'no plan' ELSE printf('%.2f%%', 100 * x) END;
CREATE MACRO count_text(x) AS format('{:,}', x::BIGINT);
-- A run that was stopped needs more than the time it had.
CREATE MACRO time_text(outcome, x) AS
    CASE WHEN outcome = 'finished' THEN seconds_text(x)
         WHEN outcome IN ('capped', 'killed') THEN '> ' || seconds_text(x) || ' (' || outcome || ')'
         WHEN outcome = 'refused' THEN 'refused (too large)'
         ELSE outcome END;
-- Of a sorted list. With an even number of draws it is the slower of the middle two, and so a run that was made.
CREATE MACRO middle(sorted) AS sorted[len(sorted) // 2 + 1];
CREATE MACRO median_of_several(sorted) AS CASE WHEN len(sorted) > 1 THEN middle(sorted) END;
CREATE MACRO spread(sorted) AS middle(sorted) || CASE WHEN len(sorted) > 1 THEN ' [' || sorted[-1] || ']' ELSE '' END;

CREATE VIEW latest AS
SELECT * REPLACE (coalesce(kind, instance) AS kind), list_position(
    ['auto', 'highs', 'shallow', 'shallow-plain', 'depth', 'depth-plain', 'always', 'always-plain', 'full', 'full-plain'],
    method
) AS method_rank
FROM benchmark_runs
QUALIFY row_number() OVER (PARTITION BY path, method, wanted_gap, curve_size ORDER BY batch DESC, run DESC) = 1;
