# Where the usual registry or module proxy cannot be reached, give a mirror's with --build-arg.
ARG GO_IMAGE=golang:1.26-alpine

FROM $GO_IMAGE AS build
ARG GOPROXY
WORKDIR /src
COPY go.mod go.sum ./
RUN go mod download
COPY . .
ARG VERSION=dev
RUN CGO_ENABLED=0 go build -trimpath -tags nomsgpack -ldflags "-s -w -X main.version=$VERSION" -o /out/deferlink ./cmd/deferlink \
    && mkdir -p /out/var/lib/deferlink \
    && mkdir -m 1777 /out/tmp

FROM scratch
# The certificates are for the certificate authority, WeChat's API, Redis over TLS and the doctor.
COPY --from=build /etc/ssl/certs/ca-certificates.crt /etc/ssl/certs/
COPY --from=build --chown=65532:65532 /out/ /
USER 65532:65532
# Without DEFERLINK_REDIS, the SQLite file goes in ./data here.
WORKDIR /var/lib/deferlink
VOLUME /var/lib/deferlink
ENV DEFERLINK_LISTEN=:8080
# 80 and 443 are for --https.
EXPOSE 8080 80 443
ENTRYPOINT ["/deferlink"]
CMD ["serve"]
