"""The step methods, one a module. `engine.methods` lists them by name."""
