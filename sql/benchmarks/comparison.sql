-- The paper's comparison table, with each method's time over that of auto in the same batch.
WITH shown AS (
    SELECT * FROM latest
    WHERE method_rank IS NOT NULL
    QUALIFY bool_or(method <> 'auto') OVER (PARTITION BY path, wanted_gap)
),
auto AS (
    SELECT batch, path, wanted_gap, solver_seconds AS auto_seconds, wall_seconds - solver_seconds AS overhead
    FROM benchmark_runs
    WHERE method = 'auto' AND outcome = 'finished' AND solver_seconds > 0
),
timed AS (
    -- A killed run reports nothing, but it had its cap less the start-up.
    SELECT *, coalesce(solver_seconds, greatest(cap_seconds - coalesce(overhead, 0), 0)) AS spent
    FROM shown LEFT JOIN auto USING (batch, path, wanted_gap)
)
SELECT instance AS "Instance", replace(method, '-plain', ' --plain') AS "Method",
       time_text(outcome, spent) AS "Time (s)",
       CASE WHEN outcome = 'finished' THEN format('{:,.1f}', spent / auto_seconds)
            WHEN outcome IN ('capped', 'killed')
            THEN 'more than ' || format('{:,.1f}', floor(10 * spent / auto_seconds) / 10) END AS "Ratio",
       format('{:,.1f}', objective) AS "Cost", percent_text(gap) AS "Gap", count_text(nodes) AS "Nodes",
       count_text(aci_cuts) AS "ACI cuts", count_text(recovered_rows) AS "Recovered rows",
       candidates_seen || '/' || candidates_rejected AS "Candidates (seen/rejected)",
       printf('%.1f%%', 100 * candidates_rejected / nullif(candidates_seen, 0)) AS "Rejected",
       count_text(peak_megabytes) AS "Memory (MB)"
FROM timed
ORDER BY unit_arcs, instance, path, wanted_gap, method_rank
