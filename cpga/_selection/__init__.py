"""How `analyze` chooses a model and tests its changes. selection.py has the path through the rest."""
