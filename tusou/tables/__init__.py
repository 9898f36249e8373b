"""Reading and writing tables as Parquet, CSV and xlsx."""
