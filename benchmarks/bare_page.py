"""The peer of the response benchmark: one slider and three plotly charts."""

import numpy as np
import plotly.graph_objects as go
import streamlit as st

level = st.slider("One-sided α", 0.0005, 0.1, 0.025, 0.0005)
x = np.linspace(0, 1, 50)
for exponent in (1, 2, 3):
    st.plotly_chart(go.Figure(go.Scatter(x=x, y=level * x**exponent)))
