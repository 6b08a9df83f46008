"""The gate: the whole experiment again, and the default preset, against the recorded bits."""
