-- Each speed target against its draws of demand. Runs of one draw that share a target add up their times.
CREATE VIEW target_draws AS
WITH runs AS (
    SELECT *, regexp_extract(instance, '(-seed\d+)?(-draw\d+)?$') AS draw FROM benchmark_runs
    WHERE target_name IS NOT NULL
    QUALIFY row_number() OVER (PARTITION BY target_name, path ORDER BY batch DESC) = 1
),
draws AS (
    SELECT target_name, max(target_group) AS target_group, max(trips) AS trips,
           count(*) AS runs, count(*) >= max(target_runs) AS whole,
           bool_and(outcome = 'finished' AND coalesce(status, 'optimal') IN ('optimal', 'infeasible')) AS proven,
           bool_or(status = 'infeasible') AS infeasible,
           CASE WHEN bool_or(outcome IN ('capped', 'killed')) THEN 'capped' ELSE 'finished' END AS outcome,
           max(wanted_gap) FILTER (method = 'auto') AS wanted_gap,
           max(coalesce(gap, 'inf'::DOUBLE)) FILTER (method = 'auto' AND status IS DISTINCT FROM 'infeasible') AS gap,
           max(coalesce(early_gap, 'inf'::DOUBLE))
               FILTER (target_early_gap IS NOT NULL AND status IS DISTINCT FROM 'infeasible') AS early_gap,
           sum(CASE WHEN method = 'expansion' THEN solver_seconds ELSE wall_seconds END) AS spent,
           max(target_seconds) AS allowed, max(target_early_gap) AS early_allowed,
           max(coalesce(plan_wall_seconds, 'inf'::DOUBLE))
               FILTER (target_plan_seconds IS NOT NULL AND status IS DISTINCT FROM 'infeasible') AS first_plan,
           max(target_plan_seconds) AS plan_allowed,
           sum(operations) FILTER (instance NOT LIKE '%-draw%') AS operations,
           max(peak_megabytes) AS peak, max(target_megabytes) AS room
    FROM runs
    GROUP BY target_name, draw
)
SELECT *, proven AND spent <= allowed AND peak <= coalesce(room, peak)
          AND coalesce(early_gap <= early_allowed, true) AND coalesce(first_plan <= plan_allowed, true) AS is_met
FROM draws;

CREATE VIEW target_totals AS
SELECT target_name, max(target_group) AS target_group, max(trips) AS trips,
       sum(runs) AS runs, bool_and(whole) AS whole, count(*) AS draws,
       count(*) FILTER (infeasible) AS infeasible, count(*) FILTER (is_met) AS met,
       list(time_text(outcome, spent) ORDER BY outcome = 'capped', spent) AS times, max(spent) AS slowest,
       max(wanted_gap) AS wanted_gap, max(gap) AS gap, max(early_gap) AS early_gap,
       max(first_plan) AS first_plan, max(plan_allowed) AS plan_allowed,
       max(allowed) AS allowed, max(peak) AS peak, max(room) AS room, max(operations) AS operations
FROM target_draws
GROUP BY target_name;
