"""Small tools that every package uses: errors, limits, wording and the command line."""
