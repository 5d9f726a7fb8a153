"""The adapter that drives one Nav2 robot along its released paths."""
