"""The folders of runs and studies: what they hold, and how it is written and read."""
