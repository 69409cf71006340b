# Prometheus alert rules. They expect a job named deferlink, which scrapes each server's --metrics-listen address.
groups:
  - name: deferlink
    rules:
      - alert: DeferlinkDown
        expr: up{job="deferlink"} == 0 or absent(up{job="deferlink"})
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: Prometheus cannot reach a deferlink server.

      - alert: DeferlinkRequestsFail
        expr: >
          sum by (instance) (rate(deferlink_request_duration_seconds_count{status=~"5.."}[5m]))
          / sum by (instance) (rate(deferlink_request_duration_seconds_count[5m])) > 0.01
        for: 5m
        labels: {severity: critical}
        annotations:
          summary: More than 1% of requests fail. Check the store, and the server's log.

      - alert: DeferlinkClicksWait
        expr: deferlink_click_queue_depth > 500
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: Clicks arrive faster than the store takes them.

      - alert: DeferlinkDropsData
        expr: increase(deferlink_clicks_dropped_total[10m]) > 0 or increase(deferlink_counts_dropped_total[10m]) > 0
        labels: {severity: critical}
        annotations:
          summary: Clicks or counts were lost, because the store did not take them in time.

      - alert: DeferlinkStoreNearlyFull
        expr: deferlink_store_used_bytes / (deferlink_store_limit_bytes > 0) >= 0.8
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: The store is 80% full. Give it more room, or delete old batches or apps.

      - alert: DeferlinkStoreFull
        expr: deferlink_store_used_bytes / (deferlink_store_limit_bytes > 0) >= 0.99
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: The store is full, so new links, clicks and installs are refused.

      - alert: DeferlinkWebhookBehind
        expr: max by (app, webhook) (deferlink_webhook_lag_seconds) > 15 * 60
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: A webhook is more than 15 minutes behind. Check its receiver.

      # This suits certificates that last 45 days or more. A host that has none reports 0, which counts too.
      - alert: DeferlinkCertificateEnds
        expr: deferlink_certificate_expiry_timestamp_seconds - time() < 10 * 24 * 3600
        for: 30m
        labels: {severity: critical}
        annotations:
          summary: A host has no certificate, or one that ends within 10 days. The server's log has the cause.

      - alert: DeferlinkVersionsDiffer
        expr: count(count by (version) (deferlink_build_info)) > 1
        for: 1h
        labels: {severity: warning}
        annotations:
          summary: The servers have run different versions for an hour. Finish the upgrade.
