FROM python:3.11-slim-bookworm
COPY . /source
RUN pip install --no-cache-dir --constraint /source/requirements.txt /source \
    && useradd --system --create-home --home-dir /var/lib/vlts vlts
USER vlts
ENV VLTS_DATA=/var/lib/vlts
ENTRYPOINT ["vlts"]
