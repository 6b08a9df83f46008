"""The one loop, with its steering, line searches, stopping tests and presets."""
