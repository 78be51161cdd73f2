"""Readers of files and OpenStreetMap extracts. Each yields the same Layers."""
