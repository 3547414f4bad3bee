# Put POSTGRES_PASSWORD, FNVI_API_KEY and FNVI_ADMIN_KEY in .env, then:
#   docker compose up -d --scale worker=3

x-fnvi: &fnvi
  build: .
  restart: unless-stopped
  read_only: true
  volumes: [/tmp] # HDF5 files are assembled there
  depends_on:
    postgres:
      condition: service_healthy
  environment:
    ConnectionStrings__Fnvi: Host=postgres;Database=fnvi;Username=fnvi;Password=${POSTGRES_PASSWORD:?Set it in .env}
    Fnvi__ApiKeys__lab: ${FNVI_API_KEY:?Set it in .env}
    Fnvi__AdminKeys__admin: ${FNVI_ADMIN_KEY:?Set it in .env}
    Fnvi__Workers: ${FNVI_CORES_PER_WORKER:-2}

services:
  postgres:
    image: postgres:17
    command: [postgres, -c, max_connections=400]
    restart: unless-stopped
    environment:
      POSTGRES_USER: fnvi
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?Set it in .env}
    volumes: [database:/var/lib/postgresql/data]
    healthcheck:
      test: [CMD, pg_isready, -h, 127.0.0.1, -U, fnvi]
      interval: 3s
      retries: 20

  api:
    <<: *fnvi
    command: [serve, --role, api]
    ports: ["5080:5080"]

  worker:
    <<: *fnvi
    command: [serve, --role, worker]

volumes:
  database:
