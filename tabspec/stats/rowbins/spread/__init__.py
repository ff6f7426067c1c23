"""The extremes and the quartiles of each bin: exact, and found without sorting the rows."""
