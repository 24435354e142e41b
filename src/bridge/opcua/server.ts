// The emulator's OPC UA server, with a folder of variables for each virtual PLC. It listens on loopback alone, and
// accepts any client.
import { dirname, join } from "node:path";
import {
  type BaseNode,
  type DataValue,
  MessageSecurityMode,
  type Namespace,
  OPCUACertificateManager,
  OPCUAServer,
  SecurityPolicy,
  type UAVariable,
} from "node-opcua";
import { createSampleSender, type Identity, type Setting } from "./protocol";
import { toSample, toVariant } from "./values";

/** A variable and its first value. Its node is a name of the form FOLDER/VARIABLE. */
interface VariableDefinition extends Setting {
  /** Whether clients may write it. What they write is sent on as data events. */
  writable: boolean;
}

interface ServerDefinition {
  port: number;
  identity: Identity;
  namespace: string;
  variables: VariableDefinition[];
}

const variablesByNode = new Map<string, UAVariable>();

/** Starts the server, and returns the port that it listens on. */
export async function serve(definition: ServerDefinition): Promise<number> {
  const server = createServer(definition.port, definition.identity);
  await server.initialize();
  const addressSpace = server.engine.addressSpace;
  if (!addressSpace) throw new Error("The address space did not load");

  const namespace = addressSpace.registerNamespace(definition.namespace);
  const sendSample = createSampleSender();
  for (const variableDefinition of definition.variables) {
    const { node, writable } = variableDefinition;
    const variable = addVariable(namespace, variableDefinition);
    variablesByNode.set(node, variable);
    if (writable) {
      variable.on("value_changed", (value: DataValue) => {
        sendSample(toSample(node, value));
      });
    }
  }

  await server.start();
  return server.endpoints[0]?.port ?? definition.port;
}

/** Changes variables as their PLC's own program would. */
export function set({ settings }: { settings: Setting[] }): void {
  for (const setting of settings) {
    variablesByNode.get(setting.node)?.setValueFromSource(toVariant(setting));
  }
}

function createServer(port: number, identity: Identity): OPCUAServer {
  const trustEveryone = new OPCUACertificateManager({
    rootFolder: join(dirname(identity.keyFile), "emulator-pki"),
    automaticallyAcceptUnknownCertificate: true,
  });
  return new OPCUAServer({
    port,
    host: "127.0.0.1",
    hostname: "127.0.0.1",
    nodesets: [join(__dirname, "Opc.Ua.NodeSet2.xml")],
    serverInfo: { applicationUri: identity.applicationUri, applicationName: "LineController emulator" },
    certificateFile: identity.certificateFile,
    privateKeyFile: identity.keyFile,
    serverCertificateManager: trustEveryone,
    userCertificateManager: trustEveryone,
    securityModes: [MessageSecurityMode.SignAndEncrypt],
    securityPolicies: [SecurityPolicy.Basic256Sha256],
  });
}

function addVariable(namespace: Namespace, definition: VariableDefinition): UAVariable {
  const [folderName = "", ...nameParts] = definition.node.split("/");
  const accessLevel = definition.writable ? "CurrentRead | CurrentWrite" : "CurrentRead";
  const variable = namespace.addVariable({
    componentOf: findOrAddFolder(namespace, folderName),
    nodeId: `s=${definition.node}`,
    browseName: nameParts.join("/"),
    dataType: definition.type,
    accessLevel,
    userAccessLevel: accessLevel,
    minimumSamplingInterval: 0,
  });
  variable.setValueFromSource(toVariant(definition));
  return variable;
}

function findOrAddFolder(namespace: Namespace, name: string): BaseNode {
  const nodeId = `s=${name}`;
  const existing = namespace.findNode(nodeId);
  if (existing) return existing;

  return namespace.addObject({ organizedBy: namespace.addressSpace.rootFolder.objects, nodeId, browseName: name });
}
