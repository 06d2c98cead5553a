"""Streamlit widgets, navigation, settings and caching."""
