"""The flags of each command. They import neither NumPy nor SciPy, so --help answers at once."""
