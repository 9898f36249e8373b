-- The paper's comparison table, with each method's time over that of auto in the same batch.
WITH auto AS (
    SELECT batch, path, wanted_gap, solver_seconds AS auto_seconds, wall_seconds - solver_seconds AS overhead
    FROM benchmark_runs
    WHERE method = 'auto' AND outcome = 'finished' AND solver_seconds > 0
),
timed AS (
    -- A killed run reports nothing, but it had its cap less the start-up.
    SELECT *, coalesce(solver_seconds, greatest(cap_seconds - coalesce(overhead, 0), 0)) AS spent
    FROM study LEFT JOIN auto USING (batch, path, wanted_gap)
),
ranked AS (
    SELECT *, count(*) OVER draws AS draws, row_number() OVER draws AS place,
           last(time_text(outcome, spent)) OVER draws AS slowest
    FROM timed
    WINDOW draws AS (
        PARTITION BY kind, method, wanted_gap ORDER BY outcome <> 'finished', spent, path
        ROWS BETWEEN UNBOUNDED PRECEDING AND UNBOUNDED FOLLOWING
    )
)
SELECT kind AS "Instance", label AS "Method", nullif(draws, 1) AS "Draws",
       time_text(outcome, spent) AS "Time (s)", CASE WHEN draws > 1 THEN slowest END AS "Slowest (s)",
       CASE WHEN outcome = 'finished' THEN format('{:,.1f}', spent / auto_seconds)
            WHEN outcome IN ('capped', 'killed')
            THEN 'more than ' || format('{:,.1f}', floor(10 * spent / auto_seconds) / 10) END AS "Ratio",
       printf('%.1f%%', 100 * greatest(root_gap, 0 * root_gap)) AS "Root gap",
       format('{:,.1f}', objective) AS "Cost", gap_text(gap) AS "Gap", count_text(nodes) AS "Nodes",
       count_text(aci_cuts) AS "ACI cuts", count_text(recovered_rows) AS "Recovered rows",
       candidates_seen || '/' || candidates_rejected AS "Candidates (seen/rejected)",
       printf('%.1f%%', 100 * candidates_rejected / nullif(candidates_seen, 0)) AS "Rejected",
       count_text(peak_megabytes) AS "Memory (MB)"
FROM ranked
WHERE place = draws // 2 + 1
ORDER BY unit_arcs, kind, wanted_gap, method_rank
