// stdout carries the protocol, and node-opcua logs to the console. This has to be imported before it is.
import { Console } from "node:console";

globalThis.console = new Console(process.stderr);
