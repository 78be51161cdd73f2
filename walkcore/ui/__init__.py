"""Streamlit widgets and state."""
