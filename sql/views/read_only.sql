-- The runs' tables are already in memory, so the database needs no file at all, not even to spill to.
SET temp_directory = '';
SET enable_external_access = false;
SET lock_configuration = true;
