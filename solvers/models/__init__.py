"""What every evacuation model offers, and the table of them."""
