"""What the models read: a scenario laid on its mesh, with its gates and its routing."""
