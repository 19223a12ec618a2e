"""What follows from the parameters alone, in closed form."""
