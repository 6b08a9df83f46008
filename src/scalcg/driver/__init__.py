"""What surrounds the loop, in Python: arguments, watchers, checkpoints and the final verdict."""
