"""What the methods with a ladder of temperatures share."""
