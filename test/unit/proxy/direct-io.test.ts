import { createHash, randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { expect, onTestFinished, test, vi } from 'vitest';
import { dial } from '../../../proxy/dial.js';
import { borrowChunks, directWriter } from '../../../proxy/direct-io.js';
import { listen } from '../../../proxy/listen.js';
import { readBytes } from '../../../proxy/read-bytes.js';

async function connectedPair() {
  let accept;
  const accepting = new Promise((resolve) => (accept = resolve));
  const listener = await listen({ host: '127.0.0.1', port: 0 }, accept);
  const [dialled, accepted] = await Promise.all([dial(listener.address), accepting]);
  listener.close();
  onTestFinished(() => [dialled, accepted].forEach((socket) => socket.destroy()));
  return { dialled, accepted };
}

const writeDirectly = (socket, chunk) => directWriter(socket)(chunk);

const DIRECTIONS = [
  ['dialled', 'accepted'],
  ['accepted', 'dialled'],
];

// Were a new Node to hide the handle, everything else would still pass, only slower.
test.each(DIRECTIONS)('from the %s socket to the %s, a short chunk passes neither stream', async (from, to) => {
  const pair = await connectedPair();
  const streamCalls = [vi.spyOn(pair[from], 'write'), vi.spyOn(pair[to], 'push')];
  const received = new Promise((resolve) => borrowChunks(pair[to], (chunk) => resolve(String(chunk))));
  expect(writeDirectly(pair[from], Buffer.from('SELECT 1'))).toBe(true);
  expect(await received).toBe('SELECT 1');
  for (const spy of streamCalls) expect(spy).not.toHaveBeenCalled();
});

test.each(DIRECTIONS)('from the %s socket to the %s, bytes keep their order past a full buffer', async (from, to) => {
  const pair = await connectedPair();
  const [sent, received] = [createHash('md5'), createHash('md5')];
  const send = (length: number) => {
    const chunk = randomBytes(length);
    sent.update(chunk);
    const hasRoom = writeDirectly(pair[from], chunk);
    chunk.fill(0);
    return hasRoom;
  };
  while (send(60_001));
  expect(pair[from].writableLength).toBeGreaterThan(0);

  // Now the kernel has room again while the stream still holds earlier bytes.
  borrowChunks(pair[to], (chunk) => received.update(chunk));
  for (let length = 1; length <= 200; length++) await nextTurn(send(length ** 2));
  pair[from].end();
  await once(pair[to], 'end');
  expect(received.digest('hex')).toBe(sent.digest('hex'));
});

test('what a login left unread comes first, and is not overwritten by the reads of another connection', async () => {
  const [first, second] = await Promise.all([connectedPair(), connectedPair()]);
  writeDirectly(first.dialled, Buffer.from('login, early'));
  expect(String(await readBytes(first.accepted, 7, 10_000))).toBe('login, ');
  writeDirectly(second.dialled, Buffer.from('x'.repeat(100)));
  await readBytes(second.accepted, 100, 10_000);

  let text = '';
  first.dialled.end(' and late');
  borrowChunks(first.accepted, (chunk) => (text += chunk));
  await once(first.accepted.resume(), 'end');
  expect(text).toBe('early and late');
});

test('a write to a peer that has gone is an error of the socket, and is not thrown', async () => {
  const { dialled, accepted } = await connectedPair();
  const failed = once(dialled.pause(), 'error');
  accepted.resetAndDestroy();
  while (!dialled.destroyed) await nextTurn(writeDirectly(dialled, Buffer.from('x')));
  expect((await failed)[0].code).toMatch(/ECONNRESET|EPIPE/);
});

test('a writer that outlives its socket keeps off the connection that has its descriptor now', async () => {
  const closed = await connectedPair();
  const writers = [closed.dialled, closed.accepted].map(directWriter);
  await Promise.all([closed.dialled, closed.accepted].map((socket) => once(socket.destroy(), 'close')));
  const { dialled, accepted } = await connectedPair();

  let text = '';
  borrowChunks(accepted, (chunk) => (text += chunk));
  for (const write of writers) write(Buffer.from('stale '));
  dialled.end('own');
  await once(accepted.resume(), 'end');
  expect(text).toBe('own');
});

test('what is put back while a socket is paused comes before its next read', async () => {
  const { dialled, accepted } = await connectedPair();
  const chunks = [];
  borrowChunks(accepted, (chunk) => chunks.push(String(chunk)));
  dialled.write('a');
  await expect.poll(() => chunks).toEqual(['a']);
  accepted.pause().unshift('b');
  dialled.end('c');
  await once(accepted.resume(), 'end');
  expect(chunks.join('')).toBe('abc');
});
