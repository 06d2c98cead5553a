"""Numbers as people type them and programs print them: for exercises, logs and pasted tables.

`numbers` says what a number is, and rewrites each notation as one. `lists` cuts the result into
points. Both use only the standard library, and take time in proportion to the text's length.
"""
