# The whole stack around the demo's line, with the emulator in place of PLCs. See docs/deploying.md for the five secrets.
name: linecontroller

x-linectl: &linectl
  image: linecontroller
  restart: unless-stopped
  depends_on: [mosquitto]

services:
  controller:
    <<: *linectl
    build: {context: ..}
    command: [run, /config/demo.yaml, --data, /data, --mqtt, "mqtt://line@mosquitto:1883", --http, "0.0.0.0:8080", --influx, "http://influxdb:8086"]
    environment:
      LINECONTROLLER_MQTT_PASSWORD: ${MQTT_PASSWORD:?set it in deploy/.env}
      LINECONTROLLER_TOKEN: ${OPERATOR_TOKEN:?set it in deploy/.env}
      LINECONTROLLER_INFLUX_TOKEN: ${INFLUX_TOKEN:?set it in deploy/.env}
    ports: ["127.0.0.1:8080:8080"]
    volumes: ["../config:/config:ro", "journals:/data"]

  emulator:
    <<: *linectl
    command: [emulate, /config/demo.yaml, --mqtt, "mqtt://line@mosquitto:1883"]
    environment:
      LINECONTROLLER_MQTT_PASSWORD: ${MQTT_PASSWORD:?set it in deploy/.env}
    healthcheck: {disable: true}
    volumes: ["../config:/config:ro"]

  mosquitto:
    image: eclipse-mosquitto:2
    restart: unless-stopped
    command:
      - sh
      - -c
      - >-
        rm -f /tmp/mosquitto.users && mosquitto_passwd -c -b /tmp/mosquitto.users line "$$MQTT_PASSWORD"
        && chown mosquitto /tmp/mosquitto.users && exec mosquitto -c /mosquitto/config/mosquitto.conf
    environment:
      MQTT_PASSWORD: ${MQTT_PASSWORD:?set it in deploy/.env}
    ports: ["127.0.0.1:1883:1883"]
    volumes: ["./mosquitto/mosquitto.conf:/mosquitto/config/mosquitto.conf:ro"]

  influxdb:
    image: influxdb:2.7
    restart: unless-stopped
    environment:
      DOCKER_INFLUXDB_INIT_MODE: setup
      DOCKER_INFLUXDB_INIT_ORG: plant
      DOCKER_INFLUXDB_INIT_BUCKET: linecontroller
      DOCKER_INFLUXDB_INIT_USERNAME: admin
      DOCKER_INFLUXDB_INIT_PASSWORD: ${INFLUX_PASSWORD:?set it in deploy/.env}
      DOCKER_INFLUXDB_INIT_ADMIN_TOKEN: ${INFLUX_TOKEN:?set it in deploy/.env}
    volumes: ["points:/var/lib/influxdb2"]

  grafana:
    image: grafana/grafana:11.6.0
    restart: unless-stopped
    depends_on: [influxdb]
    environment:
      GF_SECURITY_ADMIN_PASSWORD: ${GRAFANA_PASSWORD:?set it in deploy/.env}
      INFLUX_URL: http://influxdb:8086
      INFLUX_TOKEN: ${INFLUX_TOKEN:?set it in deploy/.env}
    ports: ["127.0.0.1:3000:3000"]
    volumes: ["./grafana/provisioning:/etc/grafana/provisioning:ro", "./grafana/dashboards:/etc/grafana/dashboards:ro"]

volumes:
  journals:
  points:
