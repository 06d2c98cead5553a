"""The choice of data and settings, which Explore, Restarts and Compare share."""
