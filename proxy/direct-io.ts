/**
 * Node's streams cost a short statement more than recording it does: a 64 KB allocation for each read, a request object
 * for each write, and two ticks. These functions leave that out while nothing is queued, and otherwise use the stream.
 * Two of them need the socket's handle, which is not public. Where it is not as expected, they change nothing.
 */

// eslint-disable-next-line @typescript-eslint/no-restricted-imports -- It writes to sockets, never to a file.
import { writeSync } from 'node:fs';
import { Socket, type OnReadOpts } from 'node:net';
import { TLSSocket } from 'node:tls';

/** All sockets share it, since each read is dealt with before the next. */
const READ_BUFFER = Buffer.allocUnsafeSlow(64 * 1024);
/** A view of it for each short length, since making one is a good part of a short read. */
const views = new Array<Buffer | undefined>(2048);

type Borrower = (chunk: Buffer) => void;

const borrowers = new WeakMap<Socket, Borrower>();

interface WithHandle {
  _handle?: { readonly fd?: number } | null;
}

/** The `onread` option for a socket, which then behaves as any other. */
export function directReads(socketOf: () => Socket): OnReadOpts {
  /** Known from when the stream is flowing and empty until it is paused. Nothing else can put bytes ahead of a read. */
  let borrower: Borrower | undefined;
  return {
    buffer: READ_BUFFER,
    callback(length: number): boolean {
      const chunk = viewOf(length);
      if (!borrower) {
        const socket = socketOf();
        if (socket.readableFlowing === true && socket.readableLength === 0) borrower = borrowers.get(socket);
        if (!borrower) return socket.push(Buffer.from(chunk));
        socket.once('pause', () => (borrower = undefined));
      }
      borrower(chunk);
      return true;
    },
  };
}

/** As `socket.on('data')`, but a chunk is valid only during the call. */
export function borrowChunks(socket: Socket, borrower: Borrower): void {
  borrowers.set(socket.on('data', borrower), borrower);
}

/** A server cannot give its sockets `onread`, so one that was just accepted hands its connection to a new one. */
export function withDirectReads(accepted: Socket): Socket {
  if (descriptorOf(accepted) === null) return accepted;
  const donor = accepted as WithHandle;
  const options = { handle: donor._handle, allowHalfOpen: accepted.allowHalfOpen, onread: directReads(() => socket) };
  const socket: Socket = new Socket(options);
  donor._handle = null;
  accepted.destroy();
  return socket;
}

/** Gives a `socket.write` that keeps no hold on a chunk, and drops it once the socket can take no more. */
export function directWriter(socket: Socket): (chunk: Buffer) => boolean {
  const descriptor = descriptorOf(socket);
  return (chunk) => {
    // This also keeps it off the descriptor of a closed socket, whose number may be another's by now.
    if (!socket.writable) return true;
    let written = 0;
    try {
      if (descriptor !== null && socket.writableLength === 0) written = writeSync(descriptor, chunk, 0, chunk.length);
    } catch {
      // The kernel's buffer is full, or the peer has gone. The stream waits for the one and reports the other.
    }
    return written === chunk.length || socket.write(Buffer.from(chunk.subarray(written)));
  };
}

function viewOf(length: number): Buffer {
  return length < views.length ? (views[length] ??= READ_BUFFER.subarray(0, length)) : READ_BUFFER.subarray(0, length);
}

/** Windows has none, and that of a TLS socket carries only what is encrypted. */
function descriptorOf(socket: Socket): number | null {
  const descriptor = socket instanceof TLSSocket ? undefined : (socket as WithHandle)._handle?.fd;
  return descriptor !== undefined && descriptor >= 0 ? descriptor : null;
}
