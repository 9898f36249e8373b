-- The README's table: of each group of targets, the slowest. It names every target of the group that is missed.
WITH totals AS (
    SELECT *, string_agg(target_name || ' on ' || (draws - met) || ' of ' || draws, ', ' ORDER BY target_name)
                  FILTER (met < draws) OVER (PARTITION BY target_group) AS missed
    FROM target_totals
)
SELECT title AS "Kind", target_name AS "Its slowest", count_text(trips) AS "Trips",
       printf('%g%%', 100 * wanted_gap) AS "Proven within", draws AS "Draws",
       median_of_several(times) AS "Median (s)", times[-1] AS "Slowest (s)",
       coalesce('**missed:** ' || missed, 'met') AS "Targets"
FROM totals JOIN benchmark_groups USING (target_group)
QUALIFY row_number() OVER (PARTITION BY target_group ORDER BY slowest DESC, target_name) = 1
ORDER BY place
