-- Each unit's day, least used first. Utilisation is time on trips over the length of the timetable's day.
WITH days AS (
    SELECT run_id, max(minutes(arrival)) - min(minutes(departure)) AS day_minutes FROM trips GROUP BY run_id
)
SELECT
    run_id, schedule_id, unit_id, type_id,
    count(*) FILTER (NOT is_slot) AS trips,
    sum(distance) AS distance,
    sum(if(is_slot, 0, arrives - departs)) AS running_minutes,
    max(arrives) - min(departs) AS duty_minutes,
    max(turnround) AS longest_turnround,
    running_minutes / day_minutes AS utilisation
FROM movements
JOIN days USING (run_id)
GROUP BY run_id, schedule_id, unit_id, type_id, day_minutes
ORDER BY run_id, schedule_id, utilisation, unit_id
