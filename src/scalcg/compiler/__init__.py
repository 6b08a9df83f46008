"""The compiler's plumbing. It holds no mathematics, and plain Python runs everything without it."""
