"""What the player shows of any run: the scene, narration, inspector and breakpoints."""
