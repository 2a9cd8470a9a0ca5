"""The loop over rounds. Rank 0 decides, reports and writes, and runs walkers too."""
