"""The local editor: a page on which a room is drawn, and the server that answers it."""
