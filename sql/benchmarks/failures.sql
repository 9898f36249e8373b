-- Runs that printed no summary, and why.
SELECT instance AS "Instance", method AS "Method", outcome AS "Outcome", message AS "Message"
FROM latest
WHERE outcome NOT IN ('finished', 'capped')
ORDER BY trips, instance, method_rank
