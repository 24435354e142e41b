# Node is for the bridges of OPC UA, Modbus and S7 alone.
FROM node:22-bookworm-slim AS node

FROM mcr.microsoft.com/dotnet/sdk:10.0 AS build
COPY --from=node /usr/local /usr/local
WORKDIR /source
COPY . .
# Apart from the build below, which would go on without the bridge.
RUN npm ci --omit=dev --ignore-scripts --no-audit --no-fund && npm run build
RUN dotnet publish src/LineController.Cli --configuration Release --output artifacts/app -p:RestoreLockedMode=true

FROM mcr.microsoft.com/dotnet/aspnet:10.0
# Time zones for shift calendars, and a font for the plots in reports.
RUN apt-get update && apt-get install --yes --no-install-recommends tzdata fontconfig fonts-dejavu-core \
    && rm -rf /var/lib/apt/lists/* && install -d -o $APP_UID /data
COPY --from=node /usr/local/bin/node /usr/local/bin/node
COPY --from=build /source/artifacts/app /app
USER $APP_UID
WORKDIR /data
VOLUME /data
EXPOSE 8080
HEALTHCHECK --start-period=20s CMD ["/app/linectl", "health"]
ENTRYPOINT ["/app/linectl"]
# Loopback inside a container cannot be reached from outside it. The demo's line is made up, and takes no actions.
CMD ["demo", "--duration", "forever", "--http", "0.0.0.0:8080", "--open-reads", "--json"]
