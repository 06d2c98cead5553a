"""Pure functions from a trace to what is shown: scenes, narration and figures."""
