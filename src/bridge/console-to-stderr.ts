// Points the console at stderr, because stdout carries the protocol and the libraries log to the console. This module
// has to be imported before they are.
import { Console } from "node:console";

globalThis.console = new Console(process.stderr);
