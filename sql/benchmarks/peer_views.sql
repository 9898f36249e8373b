-- auto beside HiGHS's MIP on the model by type without order, on the draws that both ran in one batch.
CREATE VIEW races AS
WITH runs AS (
    SELECT *, coalesce(solver_seconds, cap_seconds) AS spent,
           CASE WHEN one_percent_seconds IS NULL THEN time_text('capped', spent)
                ELSE seconds_text(one_percent_seconds) END AS one_percent
    FROM latest
    WHERE method IN ('auto', 'highs') AND status IS DISTINCT FROM 'infeasible'
    QUALIFY count(*) OVER (PARTITION BY batch, path, wanted_gap) = 2
),
sides AS (
    SELECT kind, wanted_gap, method, max(trips) AS trips, count(*) AS draws,
           spread(list(time_text(outcome, spent) ORDER BY outcome <> 'finished', spent)) AS done,
           middle(list(CASE WHEN outcome = 'finished' THEN spent ELSE 'inf'::DOUBLE END ORDER BY outcome <> 'finished', spent))
               AS median,
           CASE WHEN wanted_gap <= 0.01 THEN spread(list(one_percent ORDER BY one_percent_seconds)) END AS one_percent,
           spread(list(gap_text(coalesce(gap, 'inf'::DOUBLE)) ORDER BY gap)) AS gap
    FROM runs
    GROUP BY kind, wanted_gap, method
)
SELECT kind, wanted_gap, auto, highs,
       CASE WHEN auto.median < highs.median THEN 'auto' WHEN highs.median < auto.median THEN 'HiGHS' ELSE 'neither' END
           AS sooner
FROM (FROM sides WHERE method = 'auto') AS auto JOIN (FROM sides WHERE method = 'highs') AS highs USING (kind, wanted_gap);
