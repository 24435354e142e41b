// Reads, writes, subscribes and browses over the open session. What the values mean is decided in C#.
import {
  AttributeIds,
  BrowseDirection,
  type ClientMonitoredItemBase,
  ClientMonitoredItemGroup,
  type ClientSubscription,
  NodeClass,
  NumericRange,
  type ReferenceDescription,
  TimestampsToReturn,
} from "node-opcua";
import { isCurrentSession, requireSession } from "./connection";
import { createSampleSender, type Sample, type Setting } from "./protocol";
import { toSample, toVariant } from "./values";

/** How often a subscription with nothing to report shows that it is alive. */
const KEEP_ALIVE_MS = 1000;

/** How long the server keeps a subscription that the client has stopped asking for. */
const SUBSCRIPTION_LIFETIME_MS = 20_000;

/** The most samples of one node that the server is asked to keep between two publications. */
const LONGEST_QUEUE = 100;

/** The mask that asks for all six fields of each reference that is browsed. */
const ALL_REFERENCE_FIELDS = 0b111111;

/** An object or a variable below a node. */
interface Child {
  node: string;
  name: string;
  isVariable: boolean;
}

/** A node to subscribe to, and how often the server is asked to look at it. */
interface Item {
  node: string;
  samplingMs: number;
}

/** What the server has granted of a subscription, with an entry for each item. */
interface Granted {
  publishingMs: number;
  items: { status: string; samplingMs: number; queueSize: number }[];
}

export async function read(request: { nodes: string[]; attribute: "Value" | "UserAccessLevel" }): Promise<Sample[]> {
  const { nodes, attribute } = request;
  const values = await requireSession().read(nodes.map((nodeId) => ({ nodeId, attributeId: AttributeIds[attribute] })));
  return values.map((value, index) => toSample(nodes[index] ?? "", value));
}

/**
 * Writes values, and returns the status of each. Nothing is written after `notAfter`, in milliseconds since 1970, in
 * case the request was held up on its way here.
 */
export async function write({ settings, notAfter }: { settings: Setting[]; notAfter: number }): Promise<string[]> {
  if (Date.now() > notAfter) throw new Error("The write was overdue");

  const writes = settings.map((setting) => ({
    ...valueAttributeOf(setting.node),
    indexRange: setting.index === undefined ? undefined : new NumericRange(setting.index),
    // The value goes alone, as a Siemens S7 refuses one that comes with a timestamp.
    value: { value: toVariant(setting) },
  }));
  const statuses = await requireSession().write(writes);
  return statuses.map((status) => status.name);
}

/** Has the nodes' changes sent as data events. */
export async function subscribe(request: {
  items: Item[];
  intervalMs: number;
  itemsPerCall: number;
}): Promise<Granted> {
  const { items, intervalMs, itemsPerCall } = request;
  const session = requireSession();
  const subscription = await session.createSubscription2({
    requestedPublishingInterval: intervalMs,
    requestedMaxKeepAliveCount: Math.ceil(KEEP_ALIVE_MS / intervalMs),
    requestedLifetimeCount: Math.ceil(SUBSCRIPTION_LIFETIME_MS / intervalMs),
    publishingEnabled: true,
  });

  const sendSample = createSampleSender();
  const granted: Granted = { publishingMs: subscription.publishingInterval, items: [] };
  try {
    for (const call of splitIntoCalls(items, itemsPerCall)) {
      const group = await monitor(subscription, call, (sample) => {
        if (isCurrentSession(session)) sendSample(sample);
      });
      granted.items.push(...group.monitoredItems.map(toGrant));
    }
  } catch (error) {
    // The caller may try again with smaller calls, and a PLC has few subscriptions to give.
    await subscription.terminate();
    throw error;
  }
  return granted;
}

/** The items of one call all have the same sampling interval. */
function splitIntoCalls(items: Item[], itemsPerCall: number): Item[][] {
  const calls: Item[][] = [];
  for (const item of items) {
    const last = calls.at(-1);
    if (last && last.length < itemsPerCall && last[0]?.samplingMs === item.samplingMs) last.push(item);
    else calls.push([item]);
  }
  return calls;
}

async function monitor(
  subscription: ClientSubscription,
  items: Item[],
  onSample: (sample: Sample) => void,
): Promise<ClientMonitoredItemGroup> {
  // The queue has room for all the samples of two publishing intervals, so that a short stop is not lost.
  const samplingInterval = items[0]?.samplingMs ?? subscription.publishingInterval;
  const queueSize = Math.min(Math.ceil((2 * subscription.publishingInterval) / samplingInterval), LONGEST_QUEUE);

  const nodes = items.map((item) => valueAttributeOf(item.node));
  const sampling = { samplingInterval, queueSize, discardOldest: true };
  const group = ClientMonitoredItemGroup.create(subscription, nodes, sampling, TimestampsToReturn.Source);
  group.on("changed", (_item, value, index) => {
    onSample(toSample(items[index]?.node ?? "", value));
  });

  await new Promise<void>((resolve, reject) => {
    group.on("initialized", resolve);
    group.on("terminated", reject);
  });
  return group;
}

function toGrant({ statusCode, result }: ClientMonitoredItemBase): Granted["items"][number] {
  return {
    status: statusCode.name,
    samplingMs: result?.revisedSamplingInterval ?? 0,
    queueSize: result?.revisedQueueSize ?? 1,
  };
}

/** Returns the objects and variables directly below a node. */
export async function browse({ node }: { node: string }): Promise<Child[]> {
  let page = await requireSession().browse({
    nodeId: node,
    browseDirection: BrowseDirection.Forward,
    referenceTypeId: "HierarchicalReferences",
    includeSubtypes: true,
    resultMask: ALL_REFERENCE_FIELDS,
  });

  const references = page.references ?? [];
  while ((page.continuationPoint as Buffer | null)?.length) {
    page = await requireSession().browseNext(page.continuationPoint, false);
    references.push(...(page.references ?? []));
  }
  return references.filter(isObjectOrVariable).map(toChild);
}

function valueAttributeOf(nodeId: string) {
  return { nodeId, attributeId: AttributeIds.Value };
}

/** node-opcua declares two enums of node classes, which TypeScript holds apart, so classes are compared by name. */
function nodeClassName(reference: ReferenceDescription): string {
  return NodeClass[reference.nodeClass] ?? "";
}

function isObjectOrVariable(reference: ReferenceDescription): boolean {
  return ["Object", "Variable"].includes(nodeClassName(reference));
}

function toChild(reference: ReferenceDescription): Child {
  return {
    node: reference.nodeId.toString(),
    name: reference.browseName.name ?? "",
    isVariable: nodeClassName(reference) === "Variable",
  };
}
