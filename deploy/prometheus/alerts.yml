groups:
  - name: barometer
    rules:
      - alert: BarometerDown
        expr: up{job="barometer"} == 0
        for: 2m
        annotations:
          summary: "{{ $labels.instance }} cannot be scraped."

      - alert: BarometerOverloaded
        expr: >
          sum by (instance) (rate(barometer_errors_total{code="OVERLOADED"}[5m]))
          > 0.01 * sum by (instance) (rate(barometer_requests_total[5m]))
        for: 10m
        annotations:
          summary: "{{ $labels.instance }} refuses over 1% of requests. Add replicas, CPUs or memory."

      # A counter appears with its first error, which increase() alone would miss.
      - alert: BarometerInternalError
        expr: >
          increase(barometer_errors_total{code="INTERNAL"}[10m]) > 0
          or (barometer_errors_total{code="INTERNAL"} unless barometer_errors_total{code="INTERNAL"} offset 10m)
        annotations:
          summary: "{{ $labels.instance }} failed a request through a fault of its own. See its log."
