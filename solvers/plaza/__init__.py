"""The mean field in space: a packed crowd that circles. Start reading at `weak_form.py`."""
