-- The cheapest blocked candidate or schedule of each run, against the cheapest accepted one.
-- A positive premium is what a plan that ignores order would have seemed to save.
WITH judged AS (
    SELECT run_id, schedule_id, verdict, cost, candidate AS turn FROM candidates
    UNION ALL
    SELECT run_id, schedule_id, verdict, cost, NULL FROM verdicts
),
cheapest AS (
    SELECT * FROM judged
    QUALIFY row_number() OVER (PARTITION BY run_id, verdict ORDER BY cost, turn, schedule_id) = 1
)
SELECT
    runs.run_id, runs.instance,
    rejected.schedule_id AS rejected, rejected.cost AS rejected_cost,
    accepted.schedule_id AS accepted, accepted.cost AS accepted_cost,
    accepted.cost - rejected.cost AS premium
FROM runs
LEFT JOIN cheapest AS rejected ON rejected.run_id = runs.run_id AND rejected.verdict = 'blocked'
LEFT JOIN cheapest AS accepted ON accepted.run_id = runs.run_id AND accepted.verdict = 'certified'
ORDER BY runs.run_id
