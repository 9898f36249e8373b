"""Front-to-rear order: the sign rules and the certifier."""
