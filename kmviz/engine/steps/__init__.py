"""The step methods, one per module. `engine.methods` lists them by name."""
