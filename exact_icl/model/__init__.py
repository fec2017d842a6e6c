"""The model: its prior, the exact ICL, moves between partitions, prediction and simulation."""
