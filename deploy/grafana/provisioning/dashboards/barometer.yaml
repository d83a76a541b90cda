apiVersion: 1
providers:
  - name: Barometer
    type: file
    options:
      path: /etc/grafana/dashboards
