-- minutes('25:30') is 1530. Clock times are text, as they may pass 24:00, and depot moves may precede 00:00.
CREATE MACRO minutes(clock) AS
    if(starts_with(clock, '-'), -1, 1) * (
        abs(split_part(clock, ':', 1)::BIGINT) * 60
        + split_part(clock, ':', 2)::BIGINT
        + coalesce(nullif(split_part(clock, ':', 3), '')::BIGINT, 0) / 60
    )
