-- minutes('25:30') is 1530. Clock times are text, as they may pass 24:00.
CREATE TEMP MACRO minutes(clock) AS
    split_part(clock, ':', 1)::BIGINT * 60
    + split_part(clock, ':', 2)::BIGINT
    + coalesce(nullif(split_part(clock, ':', 3), '')::BIGINT, 0) / 60
