"""The default method: bound on flows by type, name the units, certify, recover."""
