"""The studies of four papers, each rerun by one script. See docs/how-it-works/papers.md."""
