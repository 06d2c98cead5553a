"""The parts of the Restarts and Compare pages."""
