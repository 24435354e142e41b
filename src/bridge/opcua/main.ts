// The entry point of the bridge for OPC UA, whose other end is OpcUaBridge.cs.
import "../console-to-stderr";
import { answerRequests } from "../requests";
import * as client from "./client";
import * as connection from "./connection";
import * as server from "./server";

const operations = {
  endpoints: connection.endpoints,
  connect: connection.connect,
  disconnect: connection.disconnect,
  read: client.read,
  write: client.write,
  subscribe: client.subscribe,
  browse: client.browse,
  serve: server.serve,
  set: server.set,
};

answerRequests(operations, connection.disconnect);
