"""The integer programs: flows by type, and the paper's model on named units."""
