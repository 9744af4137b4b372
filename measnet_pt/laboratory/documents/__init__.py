"""A workspace's files and plots. The modules that draw are slow to import, so they load when first needed."""
