import { once } from 'node:events';
import { createServer } from 'node:http';
import { expect, onTestFinished, test } from 'vitest';
import WebSocket from 'ws';
import { failure, refuseUpgrade } from '../../../src/api/answer.js';
import { MONITOR_DOWN } from '../../../src/api/forward.js';
import { chunksOf } from '../../../src/feed/feed-chunks.js';

async function refusedWith(answer) {
  const server = createServer().on('upgrade', (_, socket) => refuseUpgrade(socket, answer));
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close());
  return chunksOf(new WebSocket(`ws://127.0.0.1:${server.address().port}`)).next();
}

test('a proxy that is stopping only ends the feed, so that the tail tries again', async () => {
  expect(await refusedWith(MONITOR_DOWN)).toMatchObject({ done: true });
});

test('one that is full says so', async () => {
  await expect(refusedWith(failure(503, 'TOO_MANY_CLIENTS', 'Full.'))).rejects.toThrow('too many viewers');
});
