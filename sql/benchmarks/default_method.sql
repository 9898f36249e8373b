-- Every run of auto.
SELECT instance AS "Instance", count_text(trips) AS "Trips", percent_text(wanted_gap) AS "Gap asked",
       status AS "Status", time_text(outcome, wall_seconds) AS "Process (s)",
       seconds_text(solver_seconds) AS "Solver (s)", seconds_text(first_plan_seconds) AS "First plan (s)",
       seconds_text(one_percent_seconds) AS "Within 1% (s)", count_text(peak_megabytes) AS "Memory (MB)",
       format('{:,.1f}', objective) AS "Cost", format('{:,.1f}', bound) AS "Bound", percent_text(gap) AS "Gap",
       units AS "Units"
FROM latest
WHERE method = 'auto'
ORDER BY series, trips, instance, wanted_gap
