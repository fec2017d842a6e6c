"""The notebooks in tutorials/, made from the book's sources in docs/tutorials/."""
