-- The days on which each service runs, within $reach days of its first day, its last day and $day.
--   weeks(service_id, start_date, end_date, weekdays): `weekdays` is seven digits from Monday, 1 where it runs
--   exceptions(service_id, day, added)
WITH anchors AS (
    SELECT *, unnest([start_date, end_date, greatest(start_date, least(end_date, $day::DATE))]) AS anchor
    FROM weeks
),
nearby AS (
    SELECT anchors.*, anchor + step::INTEGER AS day
    FROM anchors, range(-$reach::INTEGER, $reach::INTEGER + 1) AS steps(step)
)
(
    SELECT service_id, day FROM nearby
    WHERE day BETWEEN start_date AND end_date AND weekdays[isodow(day)] = '1'
    EXCEPT
    SELECT service_id, day FROM exceptions WHERE NOT added
)
UNION
SELECT service_id, day FROM exceptions WHERE added
