"""Makes a floor, exits and doors out of a drawing."""
