"""Content as reports, workbooks and scripts. No Streamlit, and no session."""
