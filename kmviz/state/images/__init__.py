"""The Images page's state: the pictures, and how their colors, blocks or segments are made."""
