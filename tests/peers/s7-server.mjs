// The two PLCs of plcs.mjs in one CPU, behind Snap7's server. M1 has a data block, and M2 has the flags.
import snap7 from "node-snap7";
import { handleCommands, options, tellTest } from "./harness.mjs";
import { PlcLine } from "./plcs.mjs";

const SCAN_MS = 10;
const AREA_BYTES = 32;

/** Where each tag lies in its PLC's area. All are words. */
const SIGNALS = { State: 0, Started: 2, Finished: 4 };
const PERMIT = { LoadUntil: 6, TtlMs: 8, Seq: 10 };

const server = new snap7.S7Server();
const areas = { M1: [server.srvAreaDB, 10], M2: [server.srvAreaMK] };
const line = new PlcLine((id, tags) => {
  if (id === "M2" && "Finished" in tags) tellTest({ made: ++partsMade });
});
const seenSeqs = { M1: 0, M2: 0 };
let partsMade = 0;

server.SetParam(server.LocalPort, options.port);
for (const area of Object.values(areas)) server.RegisterArea(...area, Buffer.alloc(AREA_BYTES));
server.RegisterArea(server.srvAreaPE, Buffer.from([0b0100, 0]));
server.RegisterArea(server.srvAreaPA, Buffer.from([0xf0, 0]));

// Like a PLC, it takes the permit when its Seq has changed, and sets all signals in one step.
function scan(plc) {
  const area = areas[plc.id];
  const bytes = server.GetArea(...area);
  if (bytes.readUInt16BE(PERMIT.Seq) !== seenSeqs[plc.id]) {
    seenSeqs[plc.id] = bytes.readUInt16BE(PERMIT.Seq);
    for (const [tag, offset] of Object.entries(PERMIT)) line.write(plc.id, tag, bytes.readInt16BE(offset));
  }
  for (const [tag, offset] of Object.entries(SIGNALS)) bytes.writeInt16BE(plc.tags[tag], offset);
  server.SetArea(...area, bytes);
}

function start() {
  if (!server.StartTo("127.0.0.1")) throw new Error(server.ErrorText(server.LastError()));
  tellTest({ listening: true });
}

line.plcs.forEach(scan);
setInterval(() => line.plcs.forEach(scan), SCAN_MS);
start();

handleCommands({
  start,
  stop: () => server.Stop(),
  "show outputs": () => tellTest({ outputs: server.GetArea(server.srvAreaPA)[0] }),
});
