# Laid over compose.yaml, this makes the server get its own certificates, with no proxy in front.
services:
  deferlink:
    # IPv4 only: on a network without IPv6, Docker would relay those visitors from one address.
    ports: ["0.0.0.0:80:80", "0.0.0.0:443:443"]
    # The image does not run as root.
    sysctls: {net.ipv4.ip_unprivileged_port_start: 0}
    environment:
      DEFERLINK_HTTPS: "true"
      DEFERLINK_ACME_DIRECTORY: ${DEFERLINK_ACME_DIRECTORY:-}
      DEFERLINK_ACME_EMAIL: ${DEFERLINK_ACME_EMAIL:-}
      DEFERLINK_ACME_EAB_KEY_ID: ${DEFERLINK_ACME_EAB_KEY_ID:-}
      DEFERLINK_ACME_EAB_HMAC_KEY: ${DEFERLINK_ACME_EAB_HMAC_KEY:-}
      DEFERLINK_TRUSTED_PROXIES: ""
