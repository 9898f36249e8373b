-- Each unit on each trip or slot of a plan or witness, with its times and where it comes from.
-- A solve's plan has no schedule_id. Times are minutes after midnight. A visit to a depot or a workshop is no turn-round.
WITH rows AS (
    SELECT run_id, NULL::VARCHAR AS schedule_id, unit_id, type_id, trip_id, position, from_depot, to_depot
    FROM schedule
    UNION ALL
    SELECT run_id, schedule_id, unit_id, type_id, trip_id, position, from_depot, to_depot FROM witnesses
),
timetable AS (
    SELECT
        run_id, trip_id, origin, destination, departure, arrival, distance, false AS is_slot,
        origin_platform, destination_platform, route, train_number, operator
    FROM trips
    UNION ALL BY NAME
    SELECT
        run_id, slot_id AS trip_id, station_id AS origin, station_id AS destination,
        start AS departure, "end" AS arrival, 0 AS distance, true AS is_slot
    FROM slots
),
-- A listed unit may start from a station that is no depot.
homes AS (SELECT run_id, unit_id, station_id AS home FROM units)
SELECT
    run_id, schedule_id, unit_id, type_id, trip_id, position, origin, destination,
    minutes(departure) AS departs,
    minutes(arrival) AS arrives,
    coalesce(trip_types.distance, timetable.distance) AS distance,
    lag(trip_id) OVER duty AS previous_trip,
    coalesce(lag(destination) OVER duty, if(from_depot IS NULL, home, NULL)) AS previous_station,
    if(
        from_depot IS NULL AND NOT is_slot AND NOT lag(is_slot) OVER duty,
        minutes(departure) - lag(minutes(arrival)) OVER duty,
        NULL
    ) AS turnround,
    coalesce(coalesce(from_depot, lag(destination) OVER duty, home) <> origin, false) AS after_empty_run,
    from_depot, to_depot, origin_platform, destination_platform, route, train_number, operator, is_slot
FROM rows
JOIN timetable USING (run_id, trip_id)
LEFT JOIN trip_types USING (run_id, trip_id, type_id)
LEFT JOIN homes USING (run_id, unit_id)
WINDOW duty AS (PARTITION BY run_id, schedule_id, unit_id ORDER BY minutes(departure))
