-- The trips whose formations block most often.
SELECT
    min(instance) AS instance, instance_digest, trip_id, station, time,
    count(*) AS blockages,
    count(DISTINCT (run_id, schedule_id)) AS schedules
FROM blockages
JOIN runs USING (run_id)
GROUP BY instance_digest, trip_id, station, time
ORDER BY blockages DESC, instance, instance_digest, trip_id, station, time
