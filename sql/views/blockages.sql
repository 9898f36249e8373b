-- Where each conflict of a blocked candidate or schedule bites: its last decoupling, or else its last event.
SELECT run_id, schedule_id, conflict, station, time, trip_id, unit_a, unit_b
FROM conflicts
WHERE verdict = 'blocked'
QUALIFY row_number() OVER (
    PARTITION BY run_id, schedule_id, conflict ORDER BY event = 'decoupling' DESC, step DESC
) = 1
