# nginx in front of two replicas that share a Redis. Only nginx is published, and only on loopback
# unless PUBLISH says otherwise.

x-replica: &replica
  build: .
  image: collateral-choice
  environment:
    CTD_REDIS_URL: redis://redis:6379/0
    CTD_API_KEYS: ${CTD_API_KEYS:-}
  read_only: true
  tmpfs: [/tmp]
  cap_drop: [ALL]
  stop_grace_period: 100s
  restart: unless-stopped
  depends_on: [redis]

services:
  replica-1: *replica
  replica-2: *replica

  redis:
    image: redis:7-alpine
    command: [redis-server, --save, "", --maxmemory, 256mb, --maxmemory-policy, allkeys-lru]
    restart: unless-stopped

  nginx:
    image: nginx:stable-alpine
    ports: ["${PUBLISH:-127.0.0.1:8080}:8080"]
    volumes: ["./deploy/nginx.conf:/etc/nginx/nginx.conf:ro"]
    restart: unless-stopped
    depends_on:
      replica-1: {condition: service_healthy}
      replica-2: {condition: service_healthy}
