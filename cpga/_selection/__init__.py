"""How `analyze` chooses a model and tests its changes. Start reading at selection.py."""
