apiVersion: 1
providers:
  - name: LineController
    folder: LineController
    type: file
    options:
      path: /etc/grafana/dashboards
