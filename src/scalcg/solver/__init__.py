"""The one loop, with its state, line searches, safeguards and presets."""
