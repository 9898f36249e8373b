-- The stations at which most candidates and schedules block.
SELECT
    min(instance) AS instance, instance_digest, station,
    count(*) AS blockages,
    count(DISTINCT (run_id, schedule_id)) AS schedules,
    count(DISTINCT trip_id) AS trips
FROM blockages
JOIN runs USING (run_id)
GROUP BY instance_digest, station
ORDER BY blockages DESC, instance, instance_digest, station
