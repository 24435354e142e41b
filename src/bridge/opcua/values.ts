// Converts between node-opcua's values and the plain ones of the bridge's protocol.
import { DataType, type DataValue, type Variant, VariantArrayType, type VariantOptions } from "node-opcua";
import type { Part, Sample, Scalar, Setting } from "./protocol";

/** node-opcua holds a 64-bit integer as two unsigned 32-bit words. */
type Words = [high: number, low: number];

const WORD_RANGE = 2 ** 32;

/** The most values of one array or structure that are passed on. */
const MOST_PARTS = 10_000;

/** What node-opcua knows of a structure that it has decoded. */
interface Structure extends Record<string, unknown> {
  schema: { fields: { name: string; originalName?: string; fieldType: string; isArray?: boolean }[] };
}

export function toSample(node: string, data: DataValue): Sample {
  const type = DataType[data.value.dataType];
  const parts = toParts(data.value, type);
  return {
    node,
    value: parts ? null : toScalar(data.value.value, type),
    type,
    status: data.statusCode.name,
    time: data.sourceTimestamp?.getTime() ?? null,
    parts,
  };
}

export function toVariant({ type, value, index }: Setting): VariantOptions {
  const is64Bit = type === "Int64" || type === "UInt64";
  const element = is64Bit && typeof value === "number" ? toWords(value) : value;
  return index === undefined
    ? { dataType: DataType[type], arrayType: VariantArrayType.Scalar, value: element }
    : { dataType: DataType[type], arrayType: VariantArrayType.Array, value: [element] };
}

function toParts(variant: Variant, type: string): Record<string, Part> | undefined {
  const isArray = variant.arrayType !== VariantArrayType.Scalar;
  if (!isArray && !(type === "ExtensionObject" && isStructure(variant.value))) return undefined;

  const parts = new Map<string, Part>();
  addParts(parts, "", { value: variant.value, type, isArray });
  return Object.fromEntries(parts);
}

function addParts(parts: Map<string, Part>, path: string, held: { value: unknown; type: string; isArray?: boolean }) {
  const { value, type } = held;
  if (parts.size >= MOST_PARTS) return;

  if (held.isArray) {
    Array.from((value ?? []) as ArrayLike<unknown>).forEach((element, index) => {
      addParts(parts, `${path}[${String(index)}]`, { value: element, type });
    });
  } else if (type !== "LocalizedText" && isStructure(value)) {
    for (const { name, originalName, fieldType, isArray } of value.schema.fields) {
      const member = originalName ?? name;
      addParts(parts, path ? `${path}.${member}` : member, { value: value[name], type: fieldType, isArray });
    }
  } else {
    parts.set(path, { value: toScalar(value, type), type });
  }
}

function isStructure(value: unknown): value is Structure {
  return Boolean((value as Partial<Structure> | null | undefined)?.schema?.fields.length);
}

function toScalar(value: unknown, type: string): Scalar | null {
  if (type === "Int64") return fromSignedWords(value as Words);
  if (type === "UInt64") return fromWords(value as Words);
  if (type === "LocalizedText") return (value as { text: string | null } | null)?.text ?? null;
  if (value instanceof Date) return value.getTime();
  if (typeof value === "number" || typeof value === "boolean" || typeof value === "string") return value;
  return null;
}

function fromWords([high, low]: Words): number {
  return high * WORD_RANGE + low;
}

function fromSignedWords([high, low]: Words): number {
  // "| 0" reads a word as signed.
  return fromWords([high | 0, low]);
}

function toWords(value: number): Words {
  // ">>> 0" keeps the lowest 32 bits, as an unsigned word.
  return [Math.floor(value / WORD_RANGE) >>> 0, value >>> 0];
}
