"""Nodes that watch a run and change nothing."""
