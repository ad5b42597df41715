"""Speed and memory, measured against peers and targets in one run."""
