-- Pairs of a station's neighbours that lie along one line: a fast train runs straight to `far`, and a slow one
-- gets there by way of `near`. Both then use the same end of the station, however the line bends.
--   patterns(run, place, station, time): one run for each sequence of stations, with every time filled in
WITH both_ways AS (
    SELECT run, 1 AS sense, place, station, time FROM patterns
    UNION ALL
    SELECT run, -1, -place, station, -time FROM patterns
),
hops AS (
    SELECT *, lead(station) OVER onward AS neighbour, lead(time) OVER onward - time AS duration
    FROM both_ways
    WINDOW onward AS (PARTITION BY run, sense ORDER BY place)
),
direct AS (
    SELECT station, neighbour, max(duration) AS duration FROM hops GROUP BY ALL
),
indirect AS (
    SELECT here.run, here.station, here.neighbour AS near, later.station AS far
    FROM hops AS here
    JOIN both_ways AS later ON later.run = here.run AND later.sense = here.sense AND later.place > here.place + 1
    JOIN direct ON direct.station = here.station AND direct.neighbour = later.station
    -- A train that takes twice as long has probably gone another way round.
    WHERE later.time - here.time <= 2 * direct.duration AND later.station <> here.neighbour
)
-- So has one that also makes the direct hop itself: it runs round a ring.
SELECT DISTINCT indirect.station, near, far
FROM indirect
ANTI JOIN hops ON hops.run = indirect.run AND hops.station = indirect.station AND hops.neighbour = indirect.far
