-- Where each run's time went, longest phase first.
SELECT instance AS "Instance", method AS "Method",
       string_agg(phase || ' ' || seconds_text(seconds), ', ' ORDER BY seconds DESC, phase) AS "Phases"
FROM latest JOIN benchmark_phases USING (batch, run)
GROUP BY batch, run, instance, trips, method, method_rank
ORDER BY trips, instance, method_rank
