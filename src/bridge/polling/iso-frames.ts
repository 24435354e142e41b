// S7 travels in the frames of RFC 1006: a version, a spare byte and the length, and then the content.

const HEADER_LENGTH = 4;
const VERSION = 3;

/**
 * Makes a handler of a socket's data that passes on whole frames, however TCP has cut or joined them.
 * @param onNonsense Is called if the data is not such frames at all.
 */
export function inWholeFrames(onFrame: (frame: Buffer) => void, onNonsense: () => void): (data: Buffer) => void {
  let pending = Buffer.alloc(0);
  return (data) => {
    pending = Buffer.concat([pending, data]);
    while (pending.length >= HEADER_LENGTH) {
      const length = pending.readUInt16BE(2);
      if (pending[0] !== VERSION || length <= HEADER_LENGTH) {
        onNonsense();
        return;
      }
      if (pending.length < length) return;

      const frame = pending.subarray(0, length);
      pending = pending.subarray(length);
      try {
        onFrame(frame);
      } catch {
        onNonsense();
      }
    }
  };
}
