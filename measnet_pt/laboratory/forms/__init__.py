"""The forms of the workspace's pages. They only parse: the services check."""
