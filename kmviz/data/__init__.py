"""Files and generators, turned into points or pixels."""
