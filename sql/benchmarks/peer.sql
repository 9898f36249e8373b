-- auto beside its peer. The sooner is that of the median draws.
SELECT kind AS "Instance", auto.draws AS "Draws", printf('%g%%', 100 * wanted_gap) AS "Gap asked",
       auto.done AS "auto (s)", highs.done AS "HiGHS (s)",
       auto.one_percent AS "auto to 1%", highs.one_percent AS "HiGHS to 1%",
       auto.gap AS "auto's gap", highs.gap AS "HiGHS's gap", sooner AS "Sooner"
FROM races
ORDER BY contains(kind, '/'), auto.trips, kind
