"""The app around the engine: the shell, its state, the editor, the charts and the teaching."""
