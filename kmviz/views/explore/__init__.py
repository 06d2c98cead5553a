"""What the Explore page shows beside the stage: what the clusters are."""
