-- Empty running by pair of stations. The cost counts unit_runs; coupled units make one train.
-- A run that only `connections` allows has no known duration.
SELECT
    movements.run_id, schedule_id,
    previous_station AS origin,
    movements.origin AS destination,
    count(DISTINCT (previous_trip, trip_id)) AS trains,
    count(*) AS unit_runs,
    sum(empty_runs.duration) AS unit_minutes
FROM movements
LEFT JOIN empty_runs
    ON empty_runs.run_id = movements.run_id
    AND empty_runs.origin = movements.previous_station
    AND empty_runs.destination = movements.origin
WHERE after_empty_run
GROUP BY ALL
ORDER BY 1, 2, unit_runs DESC, 3, 4
