"""Array types, checks, text, files, progress and workers. Nothing here knows any statistics."""
