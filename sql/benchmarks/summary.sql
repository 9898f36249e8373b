-- The lines that open the page. Each is there only if its runs are.
WITH lines AS (
    SELECT 1 AS place,
           count(*) FILTER (met = draws AND whole) || ' of the ' || count(*) || ' [speed targets](#targets) are met on every draw.'
           || coalesce(' Missed on some draw: ' || string_agg(target_name, ', ' ORDER BY target_name) FILTER (met < draws) || '.', '')
               AS line
    FROM target_totals HAVING count(*) > 0
    UNION ALL
    SELECT 2, 'Against [HiGHS alone](#against-highs), which ignores order, `auto` is sooner on ' || count(*) FILTER (sooner = 'auto')
              || ' of ' || count(*) || ' instances, and HiGHS on ' || count(*) FILTER (sooner = 'HiGHS') || '. On '
              || count(*) FILTER (isinf(highs.median)) || ', HiGHS does not reach the gap within the cap.'
    FROM races HAVING count(*) > 0
    UNION ALL
    SELECT 3, 'Of the ' || max(runs) || ' instances of [the paper''s study](#the-papers-study), `auto` proves '
              || max(proven) FILTER (method = 'auto') || ' within the cap. The best of the paper''s methods proves '
              || max(proven) FILTER (method LIKE '%-plain') || ' as published, and '
              || max(proven) FILTER (method_rank > 2 AND method NOT LIKE '%-plain') || ' with our additions.'
    FROM (SELECT method, method_rank, count(*) AS runs, count(*) FILTER (is_proven) AS proven FROM study GROUP BY ALL)
    UNION ALL
    SELECT 4, line FROM certifying_line
)
SELECT line FROM lines WHERE line IS NOT NULL ORDER BY place
