"""The paper's experiments: its tables, its figures, its baselines and its simulated data."""
