"""Explore: step through one run of k-means."""

import streamlit as st

st.title("Explore")
