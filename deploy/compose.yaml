# A site with the makers' own PostgreSQL and Valkey. Put nginx.conf in front of port 8000.
# docs/deployment.md has the steps.
name: vlts

services:
  vlts:
    build:
      context: ..
      dockerfile: deploy/Dockerfile
    command: up --host 0.0.0.0
    env_file: vlts.env
    environment:
      DATABASE_URL: postgresql://vlts:${POSTGRES_PASSWORD:?set it to letters and digits}@postgres/vlts
      REDIS_URL: redis://valkey
      # nginx arrives from the bridge's address. Only this machine reaches the port.
      FORWARDED_ALLOW_IPS: "*"
    ports:
      - 127.0.0.1:8000:8000
      - 5140:5140
      - 5141:5141
    volumes:
      - data:/var/lib/vlts
    ulimits:
      nofile: 1048576
    depends_on:
      postgres:
        condition: service_healthy
      valkey:
        condition: service_started
    init: true
    stop_grace_period: 30s
    restart: unless-stopped

  postgres:
    image: postgres:17
    # Failed statements would put personal data in the log.
    command: -c max_connections=200 -c log_min_error_statement=panic -c log_error_verbosity=terse
    environment:
      POSTGRES_USER: vlts
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD}
    volumes:
      - postgres:/var/lib/postgresql/data
    healthcheck:
      test: pg_isready --host 127.0.0.1 --username vlts
      interval: 3s
    shm_size: 1g
    restart: unless-stopped

  valkey:
    image: valkey/valkey:8
    # It carries only hints, so it keeps nothing.
    command: [valkey-server, --save, ""]
    restart: unless-stopped

volumes:
  data:
  postgres:
