"""What Streamlit's server must do differently; turns; the pool and its jobs."""
