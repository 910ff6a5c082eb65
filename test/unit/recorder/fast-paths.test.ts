import fc from 'fast-check';
import { expect, onTestFinished, test, vi } from 'vitest';
import { fuzzRuns } from '../../support/fuzz.js';
import { MYSQL, POSTGRES } from '../../../analysis/sql/dialect.js';
import { KeySampler, planKeys } from '../../../proxy/key-sampler.js';
import { TextReader } from '../../../src/recorder/text-reader.js';
import { encodeStatement } from '../../../src/sessions/encode-statement.js';
import { LineDecoder } from '../../../src/sessions/line-decoder.js';
import { LineEncoder } from '../../../src/sessions/line-encoder.js';
import { LineParser } from '../../../src/sessions/line-parser.js';
import { captured, recorded } from './captured.js';

const SEEDED = fuzzRuns(2000);
const piece = fc.constantFrom(
  ' AND a = ',
  ' - ',
  ',',
  ')',
  ' IN (',
  '.',
  'e',
  'x',
  ' ORDER BY ',
  '::varchar(',
  ' /* ',
  ' */ ',
  '',
);
const literal = fc.oneof(
  fc.nat(),
  fc.constantFrom('0', '1.5', '007', "''", "'a'", "'a''b'", "'a\\'", "'postgres://u:pw@h'", "'/*'", "'é'", "'", '$1'),
);

test.each([POSTGRES, MYSQL])('a $family text reads the same after one like it as it does alone', (dialect) => {
  const read = (reader, sql) => {
    const { text, keys } = reader.read(captured({ sql }));
    return { text: { ...text, isOneOff: undefined }, keys: keys.map((key) => key.hash ?? key.parameter) };
  };
  const parts = fc.array(fc.tuple(literal, literal, piece), { minLength: 1, maxLength: 3 });
  fc.assert(
    fc.property(parts, (all) => {
      const [first, second] = [0, 1].map(
        (side) => `SELECT * FROM books WHERE id = ${all.map((part) => part[side] + part[2]).join('')}`,
      );
      const experienced = new TextReader(dialect, null);
      read(experienced, first);
      expect(read(experienced, second)).toEqual(read(new TextReader(dialect, null), second));
    }),
    SEEDED,
  );
});

test('texts that come once and texts that come back are all read from the file as they were sent', () => {
  const [reader, encoder, decoder] = [new TextReader(POSTGRES, null), new LineEncoder(0), new LineDecoder(0)];
  const sent = [1, 2, 3, 2, 4, 2, 3, 2].map((id) => `SELECT * FROM books WHERE id = ${id}`);
  const file = sent
    .map((sql) => ({ ...recorded({}), text: reader.read(captured({ sql })).text }))
    .map((statement) => encoder.encode({ type: 'statement', statement }))
    .join('');
  const events = file.split('\n').flatMap((line) => (line && decoder.decode(JSON.parse(line))) || []);
  expect(events.map(({ statement }) => statement.text.sql)).toEqual(sent);
  expect(file.match(/id = 2"/g)).toHaveLength(2);
});

const baseLine = new LineEncoder(0)['statementLine'](recorded({}));
const rareFields = Object.keys(baseLine).filter((field) => baseLine[field] === undefined && field !== 'values');
const time = fc.integer({ min: -5000, max: 2 ** 31 }).map((micros) => micros / 1000);
const text = fc.oneof(
  fc.stringMatching(/^[a-z0-9 ]{0,12}$/),
  fc.string({ maxLength: 80 }),
  fc.string({ unit: 'binary' }),
);
const value = fc.oneof(
  { weight: 4, arbitrary: text },
  { weight: 4, arbitrary: fc.record({ text, type: fc.nat() }) },
  fc.constantFrom(null, { text: null, type: 3 }, { bytes: 'AA==' }, { text: 'a', type: 3, truncated: true }),
  fc.constantFrom(
    { text: 'a', masked: true },
    { text: 'a', type: 3, masked: true },
    { text: 'a', type: 3, bytes: 'YQ==' },
  ),
);
const statementLine = fc
  .tuple(
    fc.record({ id: fc.maxSafeNat(), at: time, ms: time, rows: fc.option(fc.nat()) }),
    fc.record(
      {
        define: fc.record({ sql: text, shape: fc.nat() }),
        values: fc.array(value, { minLength: 1, maxLength: 3 }),
        same: fc.nat(1),
        transaction: fc.constantFrom('open', 'failed'),
      },
      { requiredKeys: [] },
    ),
    fc.option(fc.constantFrom(...rareFields.filter((field) => field !== 'transaction' && field !== 'define')), {
      freq: 2,
    }),
    fc.boolean(),
  )
  .map(([always, often, rare, isSmall]) => ({
    ...baseLine,
    ...always,
    ...often,
    ...(rare && { [rare]: 1 }),
    ...(isSmall && { id: always.id % 1e6 }),
  }));

test('a statement line is the JSON of its fields, whichever of them it has', () => {
  fc.assert(
    fc.property(statementLine, (line) => {
      expect(JSON.parse(encodeStatement(line))).toEqual(JSON.parse(JSON.stringify(line)));
    }),
    SEEDED,
  );
});

test('a line, whole or damaged, is parsed as JSON.parse would, and the next is found', () => {
  const outcome = (parse) => {
    try {
      return parse();
    } catch (error) {
      return error.name;
    }
  };
  const damage = fc.tuple(fc.nat(), fc.nat(2), fc.constantFrom(...'0.-e",}]\\\n\0é', ''));
  fc.assert(
    fc.property(statementLine, fc.option(damage, { freq: 3 }), (line, edit) => {
      const written = encodeStatement(line);
      const [place, length, inserted] = edit ?? [0, 0, ''];
      const at = place % written.length;
      const bytes = Buffer.from(`\n${written.slice(0, at)}${inserted}${written.slice(at + length)}\n`);
      const end = bytes.indexOf('\n', 1);
      const parser = new LineParser();
      expect(outcome(() => parser.parse(bytes, 1))).toEqual(outcome(() => JSON.parse(bytes.toString('utf8', 1, end))));
      expect(parser.next).toBe(end + 1);
    }),
    SEEDED,
  );
});

// Were the two to drift apart, everything else would still pass, only slower.
test('the usual line needs no JSON.parse', () => {
  const line = { ...baseLine, define: { sql: 'SELECT 1', shape: 2 }, values: ['a', { text: '7', type: 3 }], same: 0 };
  const bytes = Buffer.from(encodeStatement(line));
  const slowParse = vi.spyOn(JSON, 'parse');
  onTestFinished(() => slowParse.mockRestore());
  expect(new LineParser().parse(bytes, 0)).toEqual(line);
  expect(slowParse).not.toHaveBeenCalled();
});

test('results whose keys go unused are sampled less deeply, until one is used', () => {
  const plan = planKeys([{ name: 'id', kind: 'number' }]);
  const depth = (sampler = new KeySampler(plan)) => {
    while (sampler.beginRow());
    return sampler.hashes.length;
  };
  const depths = Array.from({ length: 65 }, () => depth());
  new KeySampler(plan).noteUsed();
  expect([depths[63], depths[64], depth()]).toEqual([200, 16, 200]);
});
