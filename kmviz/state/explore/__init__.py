"""The Explore page's state: the data, the settings and the edits. Compare and Restarts share it."""
