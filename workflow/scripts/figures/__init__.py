"""The figures. Each module's `draw` returns one."""
