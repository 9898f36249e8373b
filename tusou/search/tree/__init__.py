"""The paper's branch-and-bound-and-cut on named units."""
