"""Template filters that only the pages of rounds use."""
