-- The points of the plot of gap against time: auto and its peer, where auto searched for over two seconds.
WITH runs AS (
    SELECT * FROM latest
    WHERE method IN ('auto', 'highs') AND curve_name IS NULL
    QUALIFY max(solver_seconds) FILTER (method = 'auto') OVER (PARTITION BY kind) > 2
),
points AS (
    SELECT batch, run, seconds, greatest(0, 1 - bound / objective) AS gap FROM benchmark_bounds
    WHERE objective > 0 AND bound IS NOT NULL
    UNION ALL
    SELECT batch, run, wall_seconds, gap FROM runs WHERE gap IS NOT NULL
)
SELECT kind, path, method, wanted_gap, seconds, points.gap
FROM runs JOIN points USING (batch, run)
ORDER BY contains(kind, '/'), trips, kind, path, method, seconds
