-- Each speed target against what was measured. Runs that share a target add up their times.
WITH runs AS (
    SELECT * FROM benchmark_runs
    WHERE target_name IS NOT NULL
    QUALIFY row_number() OVER (PARTITION BY target_name, path ORDER BY batch DESC) = 1
),
totals AS (
    SELECT target_name, count(*) AS runs, max(target_runs) AS needed, min(trips) AS trips,
           bool_and(outcome = 'finished' AND coalesce(status, 'optimal') = 'optimal') AS proven,
           bool_or(outcome IN ('capped', 'killed')) AS stopped,
           max(wanted_gap) FILTER (method <> 'expansion') AS wanted_gap,
           CASE WHEN count(gap) = count(*) THEN max(gap) END AS gap,
           sum(CASE WHEN method = 'expansion' THEN solver_seconds ELSE wall_seconds END) AS spent,
           max(target_seconds) AS target_seconds, max(peak_megabytes) AS peak, max(target_megabytes) AS room
    FROM runs
    GROUP BY target_name
)
SELECT target_name AS "Target", runs AS "Runs", percent_text(wanted_gap) AS "Gap asked", percent_text(gap) AS "Gap",
       printf('%g', target_seconds) AS "Time allowed (s)",
       time_text(CASE WHEN stopped THEN 'capped' ELSE 'finished' END, spent) AS "Time (s)",
       count_text(room) AS "Memory allowed (MB)", count_text(peak) AS "Memory (MB)",
       CASE WHEN proven AND spent <= target_seconds AND peak <= coalesce(room, peak)
            THEN CASE WHEN runs < needed THEN 'incomplete' ELSE 'yes' END
            ELSE 'no' END AS "Met"
FROM totals
ORDER BY trips, target_name
