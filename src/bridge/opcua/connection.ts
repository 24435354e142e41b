// Opens and closes the bridge's one session with a server. Whom to trust and when to retry is decided in C#.
import {
  type ClientSession,
  InMemoryCertificateStore,
  MessageSecurityMode,
  OPCUAClient,
  type OPCUAClientOptions,
  type UserIdentityInfo,
  UserTokenType,
} from "node-opcua";
import { keyOperationsFromPrivateKey, makePrivateKeyFromPem } from "node-opcua-crypto";
import { type Identity, send } from "./protocol";

const REQUEST_TIMEOUT_MS = 5000;

/** A PLC has few sessions to give, so one that was abandoned must not linger. */
const SESSION_TIMEOUT_MS = 20_000;

/** Where to connect, how securely, and as whom. */
interface Login {
  url: string;
  identity: Identity;
  mode: keyof typeof MessageSecurityMode;
  policy: string;
  /** The one certificate that the server may show, in base 64. */
  serverCertificate?: string;
  user?: string;
  password?: string;
  /** In base 64. */
  userCertificate?: string;
  /** In PEM. */
  userKey?: string;
}

/** One way in which a server lets clients connect. */
interface Endpoint {
  mode: string;
  policy: string | null;
  /** In base 64. */
  certificate: string | undefined;
}

let current: { client: OPCUAClient; session: ClientSession } | undefined;

export function requireSession(): ClientSession {
  if (!current) throw new Error("Not connected");
  return current.session;
}

export function isCurrentSession(session: ClientSession): boolean {
  return current?.session === session;
}

/** Asks a server for its endpoints, which needs no session. */
export async function endpoints({ url, identity }: { url: string; identity: Identity }): Promise<Endpoint[]> {
  const client = createClient(identity, {});
  try {
    await client.connect(url);
    const descriptions = await client.getEndpoints();
    return descriptions.map((endpoint) => ({
      mode: MessageSecurityMode[endpoint.securityMode],
      policy: endpoint.securityPolicyUri,
      certificate: (endpoint.serverCertificate as Buffer | null)?.toString("base64"),
    }));
  } finally {
    await client.disconnect();
  }
}

/** Opens a session in place of any earlier one, and returns the server's namespaces. */
export async function connect(login: Login): Promise<string[]> {
  await disconnect();

  const { serverCertificate } = login;
  const client = createClient(login.identity, {
    securityMode: MessageSecurityMode[login.mode],
    securityPolicy: login.policy,
    serverCertificate: serverCertificate === undefined ? undefined : Buffer.from(serverCertificate, "base64"),
  });
  try {
    await client.connect(login.url);
    const session = await client.createSession(userIdentity(login));
    current = { client, session };
  } catch (error) {
    await client.disconnect();
    throw error;
  }

  reportLossOf(client);
  return current.session.readNamespaceArray();
}

export async function disconnect(): Promise<void> {
  const client = current?.client;
  current = undefined;
  try {
    await client?.disconnect();
  } catch {
    // A connection that cannot be closed in good order is gone all the same.
  }
}

function reportLossOf(client: OPCUAClient): void {
  function onLost(): void {
    // A client that the bridge has already let go of was closed on purpose, or has been reported.
    if (current?.client !== client) return;

    void disconnect();
    send({ cause: "The server closed the connection" });
  }

  client.on("connection_lost", onLost);
  client.on("close", onLost);
}

function createClient(identity: Identity, options: OPCUAClientOptions): OPCUAClient {
  return OPCUAClient.create({
    applicationName: "LineController",
    applicationUri: identity.applicationUri,
    certificateFile: identity.certificateFile,
    privateKeyFile: identity.keyFile,
    // The caller has checked the server's certificate, and pins it.
    clientCertificateManager: new InMemoryCertificateStore({ autoAcceptUnknown: true }),
    // A client that reconnects by itself holds on to writes during an outage and delivers them afterwards.
    connectionStrategy: { maxRetry: 0 },
    // Servers often know themselves by a host name that the plant's network does not.
    endpointMustExist: false,
    defaultTransactionTimeout: REQUEST_TIMEOUT_MS,
    requestedSessionTimeout: SESSION_TIMEOUT_MS,
    ...options,
  });
}

function userIdentity({ user, password, userCertificate, userKey }: Login): UserIdentityInfo {
  if (userCertificate !== undefined && userKey !== undefined) {
    const keyOperations = keyOperationsFromPrivateKey(makePrivateKeyFromPem(userKey));
    const certificateData = Buffer.from(userCertificate, "base64");
    return { type: UserTokenType.Certificate, certificateData, keyOperations };
  }

  if (user === undefined) return { type: UserTokenType.Anonymous };

  return { type: UserTokenType.UserName, userName: user, password: password ?? "" };
}
