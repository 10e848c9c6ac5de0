# Any Debian-like image with Python 3.11 to 3.15, and its venv module, will do as the base.
ARG BASE_IMAGE=python:3.12-slim-bookworm
FROM ${BASE_IMAGE}

# For Chinese, Japanese and Korean names in the figures of Word reports; matplotlib has the rest.
RUN apt-get update && apt-get install -y --no-install-recommends fonts-wqy-microhei \
    && apt-get clean && rm -rf /var/lib/apt/lists/*

COPY requirements.txt /app/
# What the app never loads goes in the step that installs it, or the layer would keep it: pip, the
# libraries' tests, C sources and Jupyter extensions, and Arrow's network clients.
# The bytecode stays, since a read-only container would compile it again in every worker.
RUN python3 -m venv /opt/venv \
    && /opt/venv/bin/pip install --no-cache-dir --only-binary :all: -r /app/requirements.txt \
    && /opt/venv/bin/pip uninstall --yes pip setuptools \
    && cd /opt/venv/lib/python3*/site-packages \
    && find . -type d -name tests -prune -exec rm -r {} + \
    && find . -type f \( -name '*.c' -o -name '*.cpp' -o -name '*.h' -o -name '*.pyx' \) -delete \
    && rm -rf /opt/venv/share pydeck/nbextension/static plotly/labextension \
        plotly/package_data/widgetbundle.js pyarrow/*flight* pyarrow/*s3* \
    && useradd --uid 10001 --no-create-home --home-dir /tmp --shell /usr/sbin/nologin pwer

WORKDIR /app
COPY . .
RUN chmod -R a+rX /app && /opt/venv/bin/python -m compileall -q pwer_core pwer_ui

# Visitors are served by threads, so the numerical libraries should not start more of their own.
ENV PATH=/opt/venv/bin:$PATH \
    HOME=/tmp \
    PYTHONDONTWRITEBYTECODE=1 \
    OMP_NUM_THREADS=1 \
    OPENBLAS_NUM_THREADS=1 \
    MALLOC_ARENA_MAX=2 \
    STREAMLIT_SERVER_ADDRESS=0.0.0.0 \
    STREAMLIT_SERVER_PORT=8501 \
    STREAMLIT_SERVER_HEADLESS=true \
    STREAMLIT_BROWSER_SERVER_ADDRESS=localhost

USER 10001
EXPOSE 8501
HEALTHCHECK --interval=30s --timeout=10s --start-period=30s \
    CMD ["python", "deploy/health.py"]
CMD ["streamlit", "run", "app.py"]
