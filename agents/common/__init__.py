"""What the evacuation models with single people share."""
