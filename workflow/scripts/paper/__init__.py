"""The reproduction of Li and Lu's paper."""
