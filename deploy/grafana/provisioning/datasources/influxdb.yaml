# InfluxQL, because it works on InfluxDB 1.8, 2 and 3. Grafana fills the variables in from its environment.
apiVersion: 1
datasources:
  - name: LineController
    uid: linecontroller
    type: influxdb
    access: proxy
    url: $INFLUX_URL
    isDefault: true
    jsonData:
      dbName: linecontroller
      httpMode: GET
      httpHeaderName1: Authorization
      # Every series is written at least this often.
      timeInterval: 5s
    secureJsonData:
      httpHeaderValue1: Token $INFLUX_TOKEN
