"""The container's health check: exits with 0 if the server on this host answers."""

import http.client
import os
import sys

if __name__ == "__main__":
    port = int(os.environ.get("STREAMLIT_SERVER_PORT", "8501"))
    base = os.environ.get("STREAMLIT_SERVER_BASE_URL_PATH", "").strip("/")
    connection = http.client.HTTPConnection("127.0.0.1", port, timeout=8)
    connection.request("GET", f"/{base}/_stcore/health".replace("//", "/"))
    sys.exit(connection.getresponse().status != 200)
