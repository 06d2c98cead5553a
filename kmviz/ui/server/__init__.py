"""What serves the pages: routes, components, the cache and the warm-up."""
