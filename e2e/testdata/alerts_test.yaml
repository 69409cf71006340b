# Cases for `promtool test rules`. The server named good is healthy, and each alert fires for the one named bad.
rule_files: [../../deploy/alerts.yaml]
tests:
  - interval: 1m
    input_series:
      - {series: 'up{job="deferlink", instance="good"}', values: 1x90}
      - {series: 'up{job="deferlink", instance="bad"}', values: 0x90}
      - {series: 'deferlink_request_duration_seconds_count{instance="good", status="200"}', values: 0+1000x90}
      - {series: 'deferlink_request_duration_seconds_count{instance="good", status="503"}', values: 0+1x90}
      - {series: 'deferlink_request_duration_seconds_count{instance="bad", status="200"}', values: 0+1000x90}
      - {series: 'deferlink_request_duration_seconds_count{instance="bad", status="503"}', values: 0+50x90}
      - {series: 'deferlink_click_queue_depth{instance="good"}', values: 20x90}
      - {series: 'deferlink_click_queue_depth{instance="bad"}', values: 900x90}
      - {series: 'deferlink_clicks_dropped_total{instance="good"}', values: 7x90}
      - {series: 'deferlink_clicks_dropped_total{instance="bad"}', values: 0x90}
      - {series: 'deferlink_counts_dropped_total{instance="bad"}', values: 0+1x90}
      - {series: 'deferlink_store_used_bytes{instance="good"}', values: 1000x90}
      - {series: 'deferlink_store_limit_bytes{instance="good"}', values: 0x90}
      - {series: 'deferlink_store_used_bytes{instance="bad"}', values: 995x90}
      - {series: 'deferlink_store_limit_bytes{instance="bad"}', values: 1000x90}
      - {series: 'deferlink_webhook_lag_seconds{app="shop", webhook="good"}', values: 2x90}
      - {series: 'deferlink_webhook_lag_seconds{app="shop", webhook="bad"}', values: 0+60x90}
      - {series: 'deferlink_certificate_expiry_timestamp_seconds{instance="good"}', values: 2592000x90}
      - {series: 'deferlink_certificate_expiry_timestamp_seconds{instance="bad"}', values: 0x90}
      - {series: 'deferlink_build_info{instance="good", version="v2"}', values: 1x90}
      - {series: 'deferlink_build_info{instance="bad", version="v1"}', values: 1x90}
    promql_expr_test:
      - expr: count by (alertname, instance, webhook) (ALERTS{alertstate="firing"})
        eval_time: 90m
        exp_samples:
          - {labels: '{alertname="DeferlinkDown", instance="bad"}', value: 1}
          - {labels: '{alertname="DeferlinkRequestsFail", instance="bad"}', value: 1}
          - {labels: '{alertname="DeferlinkClicksWait", instance="bad"}', value: 1}
          - {labels: '{alertname="DeferlinkDropsData", instance="bad"}', value: 1}
          - {labels: '{alertname="DeferlinkStoreNearlyFull", instance="bad"}', value: 1}
          - {labels: '{alertname="DeferlinkStoreFull", instance="bad"}', value: 1}
          - {labels: '{alertname="DeferlinkCertificateEnds", instance="bad"}', value: 1}
          - {labels: '{alertname="DeferlinkWebhookBehind", webhook="bad"}', value: 1}
          - {labels: '{alertname="DeferlinkVersionsDiffer"}', value: 1}
