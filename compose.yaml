# Rolecall on PostgreSQL. Untested: no Docker engine has run this file yet. See docs/operations.md.
services:
  rolecall:
    build: .
    restart: unless-stopped
    stop_grace_period: 30s
    ports:
      - 127.0.0.1:8080:8080
    environment:
      DATABASE_URL: postgres://rolecall:${POSTGRES_PASSWORD}@postgres/rolecall?sslmode=disable
      ROLECALL_SECRET: ${ROLECALL_SECRET:?set it in .env, from openssl rand -hex 32}
      ROLECALL_PUBLIC_URL: ${ROLECALL_PUBLIC_URL:-http://localhost:8080}
    volumes:
      - data:/data
    depends_on:
      postgres:
        condition: service_healthy

  postgres:
    image: postgres:17
    restart: unless-stopped
    environment:
      POSTGRES_USER: rolecall
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?set it in .env, from openssl rand -hex 32}
    volumes:
      - postgres:/var/lib/postgresql/data
    healthcheck:
      # Over TCP, which the image's first, temporary server doesn't answer.
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, rolecall]
      interval: 2s
      retries: 30

volumes:
  data:
  postgres:
