"""Charts for the Lessons page."""
