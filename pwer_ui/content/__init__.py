"""Results as text, tables, charts and diagrams. No Streamlit, and no session."""
