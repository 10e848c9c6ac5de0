"""The Streamlit interface. Nothing in it is public API but the `pwer-app` command."""
