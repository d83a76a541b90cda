rule_files:
  - ../prometheus/alerts.yml

tests:
  - interval: 1m
    input_series:
      - { series: 'up{job="barometer", instance="gone"}', values: 1 0x30 }
      - { series: 'up{job="barometer", instance="calm"}', values: 1x30 }
      - { series: 'barometer_requests_total{instance="busy"}', values: 0+1000x30 }
      - { series: 'barometer_requests_total{instance="calm"}', values: 0+1000x30 }
      - { series: 'barometer_errors_total{instance="busy", code="OVERLOADED"}', values: 0+50x30 }
      - { series: 'barometer_errors_total{instance="calm", code="OVERLOADED"}', values: 0+5x30 }
      - { series: 'barometer_errors_total{instance="calm", code="INTERNAL"}', values: 1x30 }
      - { series: 'barometer_errors_total{instance="busy", code="INTERNAL"}', values: _x18 1x12 }
    alert_rule_test:
      - eval_time: 20m
        alertname: BarometerDown
        exp_alerts:
          - exp_labels: { job: barometer, instance: gone }
            exp_annotations: { summary: gone cannot be scraped. }
      - eval_time: 20m
        alertname: BarometerOverloaded
        exp_alerts:
          - exp_labels: { instance: busy }
            exp_annotations: { summary: "busy refuses over 1% of requests. Add replicas, CPUs or memory." }
      - eval_time: 20m
        alertname: BarometerInternalError
        exp_alerts:
          - exp_labels: { instance: busy, code: INTERNAL }
            exp_annotations: { summary: busy failed a request through a fault of its own. See its log. }
