"""A run as something to take away: a web page, an animation, or the Python that repeats it."""
