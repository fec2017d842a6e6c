"""The notebooks in tutorials/, made from the sources in docs/tutorials/ and docs/howto/."""
