"""A table's model, in three steps, each of which uses only those before it.

``columns`` says what each column is, ``criterion`` scores one model with one set of groups, and
``choice`` looks for the best of both. ``docs/reference/cluster.md`` describes the method.
"""
