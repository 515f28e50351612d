# Any image with Python 3.11 or later and its venv module, as `python`.
ARG BASE_IMAGE=python:3.11-slim-bookworm

FROM ${BASE_IMAGE} AS build
WORKDIR /source
COPY pyproject.toml setup.py constraints.txt README.md ./
COPY app app
COPY collateral_choice collateral_choice
COPY collateral_choice_service collateral_choice_service
COPY engines engines
COPY examples examples
RUN python -m venv /opt/ctd \
    && /opt/ctd/bin/pip install --no-cache-dir --constraint constraints.txt .
COPY deploy/entrypoint.sh /opt/ctd/bin/entrypoint
RUN cd / \
    && NUMBA_CACHE_DIR=/opt/ctd/kernels sh /opt/ctd/bin/entrypoint compile \
    && chmod -R a+rX /opt/ctd

FROM ${BASE_IMAGE}
COPY --from=build /opt/ctd /opt/ctd
ENV PATH=/opt/ctd/bin:/usr/local/bin:/usr/bin:/bin
USER 10001:10001
EXPOSE 8000
# A host that the built kernels do not fit compiles its own. The first success ends the start period.
HEALTHCHECK --interval=10s --timeout=3s --start-period=600s \
    CMD ["python", "-c", "import urllib.request as r; r.build_opener(r.ProxyHandler({})).open('http://127.0.0.1:8000/readyz')"]
ENTRYPOINT ["sh", "/opt/ctd/bin/entrypoint"]
CMD ["serve", "--host", "0.0.0.0"]
