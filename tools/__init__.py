"""Scripts for working on kmviz. They are not part of the package."""
