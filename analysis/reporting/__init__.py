"""The report: one page that works offline. Start reading at `page.py`."""
