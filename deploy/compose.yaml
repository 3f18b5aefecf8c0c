# A Prefect server on PostgreSQL, and a worker that keeps the store on a volume.
#
#     export POSTGRES_PASSWORD=... PREFECT_LOGIN=admin:... FRED_API_KEY=...
#     docker compose --file deploy/compose.yaml up --build --detach
#
# Only the UI and API are published, on localhost, and they ask for PREFECT_LOGIN.
name: macrorisk

x-macrorisk: &macrorisk
  build:
    context: ..
    dockerfile: deploy/Dockerfile
  init: true
  restart: unless-stopped

# Docker hands the client's proxy variables to every container. Calls between them must not use it.
x-direct: &direct
  NO_PROXY: &hosts localhost,127.0.0.1,server,database,${NO_PROXY:-},${no_proxy:-}
  no_proxy: *hosts

services:
  database:
    image: postgres:15
    restart: unless-stopped
    environment:
      POSTGRES_USER: prefect
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?choose a password of letters and digits}
    volumes:
      - database:/var/lib/postgresql/data
    healthcheck:
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, prefect]
      interval: 5s
      retries: 30

  server:
    <<: *macrorisk
    command: [prefect, server, start, --host, 0.0.0.0]
    depends_on:
      database:
        condition: service_healthy
    environment:
      <<: *direct
      PREFECT_SERVER_DATABASE_CONNECTION_URL: postgresql+asyncpg://prefect:${POSTGRES_PASSWORD}@database:5432/prefect
      PREFECT_SERVER_API_AUTH_STRING: ${PREFECT_LOGIN:?choose a login such as admin:password}
      PREFECT_SERVER_UI_API_URL: /api
      PREFECT_SERVER_UI_SHOW_PROMOTIONAL_CONTENT: "false"
      # A quarter's runs are scheduled ahead, so that those missed in that much downtime still fire.
      PREFECT_SERVER_SERVICES_SCHEDULER_MIN_RUNS: "14"
    ports:
      - 127.0.0.1:4200:4200
    healthcheck:
      test:
        - CMD
        - python
        - -c
        - import urllib.request; urllib.request.urlopen("http://127.0.0.1:4200/api/health")
      interval: 5s
      retries: 60

  worker:
    <<: *macrorisk
    depends_on:
      server:
        condition: service_healthy
    environment:
      <<: *direct
      PREFECT_API_URL: http://server:4200/api
      PREFECT_API_AUTH_STRING: ${PREFECT_LOGIN}
      FRED_API_KEY: ${FRED_API_KEY:-}
      MACRORISK_DATA: ${MACRORISK_DATA:-live}
      MACRORISK_MODELS: ${MACRORISK_MODELS:-}
    volumes:
      - data:/data

volumes:
  database:
  data:
