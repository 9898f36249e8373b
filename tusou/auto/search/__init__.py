"""The default method's search. Start at `main_loop`, which lists the operators that share a `draft`."""
