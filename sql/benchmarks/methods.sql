-- The paper's study in brief: a row for each method, over all the instances.
WITH runs AS (
    SELECT *, min(solver_seconds) FILTER (is_proven AND method_rank > 2)
                  OVER (PARTITION BY path, wanted_gap, method LIKE '%-plain') AS best_seconds
    FROM study
    WHERE method <> 'highs'
)
SELECT label AS "Method", count(*) FILTER (is_proven) || ' of ' || count(*) AS "Proven",
       count(*) FILTER (objective IS NOT NULL) AS "With a plan",
       CASE WHEN method_rank > 2 THEN count(*) FILTER (is_proven AND solver_seconds = best_seconds) END AS "Fastest of its four",
       count_text(sum(candidates_seen)) AS "Candidates",
       printf('%.0f%%', 100 * sum(candidates_rejected) / nullif(sum(candidates_seen), 0)) AS "Rejected",
       count_text(sum(recovered_rows)) AS "Recovered rows", count_text(sum(aci_cuts)) AS "ACI cuts"
FROM runs
GROUP BY label, method_rank
ORDER BY method_rank
