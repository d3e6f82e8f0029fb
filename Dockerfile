# Untested: no Docker engine has built this file yet. See docs/operations.md.
FROM node:22 AS console
WORKDIR /src/web
COPY web .
RUN npm ci && npm run build

FROM golang:1.26 AS build
ENV GOTOOLCHAIN=auto
WORKDIR /src
COPY go.mod go.sum ./
RUN go mod download
COPY . .
COPY --from=console /src/internal/console/dist/bundle internal/console/dist/bundle
RUN CGO_ENABLED=0 go build -trimpath -o /out/rolecall . && mkdir /out/data

FROM gcr.io/distroless/static-debian12:nonroot
COPY --from=build /out/rolecall /usr/local/bin/rolecall
COPY --from=build --chown=65532:65532 /out/data /data
ENV ROLECALL_ADDR=:8080 ROLECALL_DATA_DIR=/data ROLECALL_LOG_FORMAT=json
VOLUME /data
EXPOSE 8080
ENTRYPOINT ["/usr/local/bin/rolecall"]
