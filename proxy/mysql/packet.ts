import type { ByteReader } from '../byte-reader.js';
import type { ByteString } from '../capture.js';

export const HEADER_BYTES = 4;
/** A packet of this length goes on in the next one. */
export const MAX_PAYLOAD_BYTES = 0xffffff;
export const NOTHING: Buffer = Buffer.alloc(0);

/** What a server's packet may open with. */
export const Marker = {
  Ok: 0x00,
  MoreAuthData: 0x01,
  NextFactor: 0x02,
  Null: 0xfb,
  LocalInfile: 0xfb,
  Eof: 0xfe,
  AuthSwitch: 0xfe,
  Error: 0xff,
} as const;

export const Command = {
  Quit: 0x01,
  InitDb: 0x02,
  Query: 0x03,
  FieldList: 0x04,
  ProcessInfo: 0x0a,
  ChangeUser: 0x11,
  BinlogDump: 0x12,
  StmtPrepare: 0x16,
  StmtExecute: 0x17,
  StmtSendLongData: 0x18,
  StmtClose: 0x19,
  StmtReset: 0x1a,
  StmtFetch: 0x1c,
  BinlogDumpGtid: 0x1e,
  ResetConnection: 0x1f,
  Clone: 0x20,
  StmtBulkExecute: 0xfa,
} as const;

export function encodePacket(sequence: number, payload: Buffer): Buffer {
  const header = Buffer.alloc(HEADER_BYTES, sequence);
  header.writeUIntLE(payload.length, 0, 3);
  return Buffer.concat([header, payload]);
}

/** A length-encoded integer. */
export function readLength(body: ByteReader): number {
  const first = body.uint8();
  if (first < 0xfc) return first;
  if (first === 0xfc) return body.uintLE(2);
  return first === 0xfd ? body.uintLE(3) : body.uintLE(4) + body.uintLE(4) * 2 ** 32;
}

export function readString(body: ByteReader): ByteString {
  return body.byteString(readLength(body));
}

/** Sequence 0 opens a command, unless the counter has only wrapped inside a file that is being uploaded. */
export function opensCommand(sequence: number, previousSequence: number, previousLength: number): boolean {
  return sequence === 0 && !(previousSequence === 255 && previousLength > 0);
}
