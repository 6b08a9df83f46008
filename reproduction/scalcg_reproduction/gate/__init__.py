"""The gate: the whole experiment again, and the other presets, against the recorded bits."""
