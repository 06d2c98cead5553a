"""Palette and indices as the bytes of a PNG, GIF or WebP file, still or animated."""
