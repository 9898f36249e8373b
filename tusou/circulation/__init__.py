"""Plans by unit type: who turns onto what, and in which order types stand."""
