# One server and a persistent Redis, for a reverse proxy on the same host. Add compose.https.yaml to do without one.
name: deferlink

services:
  deferlink:
    build:
      context: ..
      # Each is taken from the environment, if it is set there.
      args: [GO_IMAGE, GOPROXY]
    restart: unless-stopped
    stop_grace_period: 30s
    ports: ["127.0.0.1:8080:8080"]
    environment:
      DEFERLINK_REDIS: redis://redis:6379
      DEFERLINK_PUBLIC_URL: ${DEFERLINK_PUBLIC_URL:?set it to the origin of your short links}
      DEFERLINK_LAUNCH_URL: ${DEFERLINK_LAUNCH_URL:-}
      DEFERLINK_ADMIN_KEY: ${DEFERLINK_ADMIN_KEY:-}
      # A proxy on the host reaches the container from the gateway of the network below.
      DEFERLINK_TRUSTED_PROXIES: 172.30.88.1
    depends_on:
      redis: {condition: service_healthy}

  redis:
    image: redis:7.2-alpine
    restart: unless-stopped
    command: [redis-server, --appendonly, "yes", --maxmemory-policy, noeviction]
    volumes: ["redis:/data"]
    healthcheck:
      # It answers LOADING, with exit status 0, until its data is read.
      test: [CMD-SHELL, "redis-cli ping | grep -q PONG"]
      interval: 2s
      retries: 60

volumes:
  redis:

networks:
  default:
    ipam:
      config: [{subnet: 172.30.88.0/24, gateway: 172.30.88.1}]
