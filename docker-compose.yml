# nginx in front of two replicas that share a Redis. Only nginx is published, and only on loopback
# unless PUBLISH says otherwise.

x-replica: &replica
  build: .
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
  # Builds that write one tag at the same time can fail, so replica-2 keeps the tag that compose
  # gives it. The two images share their layers.
  replica-1:
    <<: *replica
    image: collateral-choice
  replica-2: *replica

  redis:
    image: redis:7-alpine
    command: [redis-server, --save, "", --maxmemory, 256mb, --maxmemory-policy, allkeys-lru]
    restart: unless-stopped

  nginx:
    image: nginx:stable-alpine  # 1.27.3 or later, for `resolve`
    ports: ["${PUBLISH:-127.0.0.1:8080}:8080"]
    volumes: ["./deploy/nginx.conf:/etc/nginx/nginx.conf:ro"]
    # nginx is stopped first, and on SIGQUIT it waits for the requests under way.
    stop_signal: SIGQUIT
    stop_grace_period: 100s
    restart: unless-stopped
    depends_on:
      replica-1: {condition: service_healthy}
      replica-2: {condition: service_healthy}
