-- Seats offered beyond demand on each trip, most first.
SELECT
    run_id, schedule_id, trip_id, origin, destination, departure, units, seats, demand,
    seats - demand AS surplus,
    demand / nullif(seats, 0) AS load_factor
FROM formations
JOIN trips USING (run_id, trip_id)
ORDER BY run_id, schedule_id, surplus DESC, trip_id
