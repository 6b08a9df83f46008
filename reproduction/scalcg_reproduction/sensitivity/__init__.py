"""The sensitivity study: how far the results move under other readings of the paper."""
