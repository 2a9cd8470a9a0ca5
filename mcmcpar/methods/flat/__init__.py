"""What the flat-histogram methods share."""
