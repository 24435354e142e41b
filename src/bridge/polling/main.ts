// The entry point of the bridge for Modbus TCP and S7, whose other ends are DeviceConnection.cs and MemoryPort.cs.
import "../console-to-stderr";
import { answerRequests } from "../requests";
import { close, closeAll, open, read, write } from "./connections";
import { serve, set } from "./emulator";

// A library may throw on a broken reply, outside any request. That request then times out, and no other device suffers.
process.on("uncaughtException", (error) => {
  console.error(error);
});

answerRequests({ open, read, write, close, serve, set }, closeAll);
