-- A row for each size on each curve of growth. Without any curve, the runs of auto stand for one against trips.
CREATE VIEW curves AS
WITH runs AS (
    SELECT * REPLACE (
        coalesce(curve_name, CASE WHEN series THEN 'generated series' ELSE 'other instances' END) AS curve_name,
        coalesce(curve_axis, 'trips') AS curve_axis,
        coalesce(curve_size, trips) AS curve_size
    ), series OR curve_name IS NOT NULL AS is_line
    FROM latest
    WHERE outcome IN ('finished', 'capped', 'killed')
    QUALIFY latest.curve_name IS NOT NULL OR (method = 'auto' AND count(latest.curve_name) OVER () = 0)
)
SELECT curve_axis, list_position(['trips', 'days', 'workers', 'schedules'], curve_axis) AS axis_place,
       curve_name, curve_size, is_line, kind, max(trips) AS trips, count(*) AS draws,
       max(wanted_gap) FILTER (method = 'auto') AS wanted_gap,
       list(time_text(outcome, wall_seconds) ORDER BY outcome <> 'finished', wall_seconds) AS times,
       middle(list(wall_seconds ORDER BY outcome <> 'finished', wall_seconds)) AS wall_seconds,
       middle(list(outcome = 'finished' ORDER BY outcome <> 'finished')) AS finished,
       max(coalesce(gap, 'inf'::DOUBLE)) FILTER (method = 'auto' AND status IS DISTINCT FROM 'infeasible') AS gap,
       max(peak_megabytes) AS peak_megabytes
FROM runs
GROUP BY curve_axis, curve_name, curve_size, is_line, kind, runs.wanted_gap;

CREATE VIEW certifying_line AS
SELECT 'Certifying ' || count_text(curve_size) || ' schedules of ' || count_text(trips) || ' trips takes ' || times[-1]
       || ' s and ' || count_text(peak_megabytes) || ' MB at most.' AS line
FROM curves WHERE curve_axis = 'schedules'
QUALIFY curve_size = max(curve_size) OVER ();
