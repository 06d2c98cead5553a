"""Looking for a lower cost than one run gives: `restarts`, and the swaps of `refine`."""
