import numpy as np

#: Options that leave no model to choose, so that a test is quick.
PLAIN = {"covariance": "diagonal", "transform": "none", "relevant": True, "background": False}


def planted(n, k, b):
    """Return n rows of b columns in k equal groups that lie far apart, and their labels."""
    rng, z = np.random.default_rng(0), np.arange(n) % k
    centres = 12.0 * np.column_stack([rng.permutation(k) for _ in range(b)])
    return centres[z] + rng.normal(size=(n, b)), z
