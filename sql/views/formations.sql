-- Each trip of a plan or witness, with its units from front to rear.
SELECT
    run_id, schedule_id, trip_id,
    list(unit_id ORDER BY position) AS unit_ids,
    list(type_id ORDER BY position) AS type_ids,
    count(*) AS units,
    sum(capacity) AS seats,
    sum(cars) AS cars
FROM movements
JOIN unit_types USING (run_id, type_id)
WHERE NOT is_slot
GROUP BY run_id, schedule_id, trip_id
