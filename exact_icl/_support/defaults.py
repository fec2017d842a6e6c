"""Numbers that a function and a flag share. They stand here so that --help needs no SciPy."""

#: Few enough false alarms that each mark in a table of thousands of rows is worth a look.
FALSE_ALARMS = 0.001
#: Each half of a chain needs two draws to have a variance.
LEAST_DRAWS = 4
