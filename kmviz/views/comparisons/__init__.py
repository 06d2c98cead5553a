"""Charts and sentences that set several runs side by side."""
