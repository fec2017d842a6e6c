"""The fast search, for any family. It holds no formula of any one of them.

Start with ``search.py``. ``docs/reference/search.md`` has the pseudocode.
"""
