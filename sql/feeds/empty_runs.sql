-- Empty runs from where trips end to where trips start, each as quick as the day's quickest train between the two.
-- A pair of stations that trains link one way only takes the same time back.
--   calls(run, place, station, arrival, departure)
--   trips(origin, destination)
WITH ends AS (
    SELECT * FROM calls WHERE station IN (SELECT origin FROM trips UNION SELECT destination FROM trips)
),
timed AS (
    SELECT here.station AS origin, later.station AS destination, min(later.arrival - here.departure) AS seconds
    FROM ends AS here
    JOIN ends AS later ON later.run = here.run AND later.place > here.place
    WHERE later.station <> here.station AND later.arrival >= here.departure
    GROUP BY ALL
),
either_way AS (
    SELECT origin, destination, seconds, false AS borrowed FROM timed
    UNION ALL
    SELECT destination, origin, seconds, true FROM timed
)
SELECT origin, destination, greatest(1, ceil(arg_min(seconds, borrowed) / 60))::BIGINT AS duration
FROM either_way
WHERE origin IN (SELECT destination FROM trips) AND destination IN (SELECT origin FROM trips)
GROUP BY origin, destination
HAVING duration <= $longest::DOUBLE
ORDER BY origin, destination
