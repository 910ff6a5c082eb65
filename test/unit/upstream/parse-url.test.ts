import fc from 'fast-check';
import pg from 'pg';
import { expect, test } from 'vitest';
import { fuzzRuns } from '../../support/fuzz.js';
import { hidePasswords } from '../../../src/hide-passwords.js';
import { loginOf, urlThrough } from '../../../src/upstream/database-url.js';
import { parseDatabaseUrl } from '../../../src/upstream/parse-url.js';

const PROXY = { host: '127.0.0.1', port: 15432 };
const parse = (text) => parseDatabaseUrl(text, 'DATABASE_URL');
const at = (host, port = 5432) => ({ address: { host, port } });

test.each([
  ['postgresql://u:p@db:6543/app', { user: 'u', password: 'p', database: 'app', ...at('db', 6543) }],
  ['postgresql+psycopg://u@db/app', { scheme: 'postgresql+psycopg', password: null, ...at('db') }],
  [' "POSTGRES://my_db.internal" \r\n', { user: null, database: null, ...at('my_db.internal') }],
  ['jdbc:postgresql://db/app?user=u&password=p%26q', { user: 'u', password: 'p&q' }],
  ['postgres://u%40corp:p%40%2F%C3%A9+@db/my%20app', { user: 'u@corp', password: 'p@/é+', database: 'my app' }],
  ['postgres://u:100%@db/app', { password: '100%' }],
  ['postgres://u:p@s:s@db/app', { password: 'p@s:s', ...at('db') }],
  ['postgres://u:a/b?c#d@db/app', { password: 'a/b?c#d', ...at('db') }],
  ['postgres://u:ab/cd==@db/app', { password: 'ab/cd==', ...at('db') }],
  ['postgres://u:p@db/app?application_name=a@b', { password: 'p', database: 'app', ...at('db') }],
  ['postgres://u:123/hunter2=@db/app', { password: '123/hunter2=', database: 'app', ...at('db') }],
  ['postgres://u:/hunter2=@db/app', { password: '/hunter2=', database: 'app', ...at('db') }],
  ['postgres://u:a@b/hunter2=@db/app', { password: 'a@b/hunter2=', database: 'app', ...at('db') }],
  ['postgres://u:p@db/a@b', { password: 'p', database: 'a@b', ...at('db') }],
  ['postgres://u@/app?host=db:5433', at('db', 5433)],
  ['postgres://u@[::1]:6543/app', at('::1', 6543)],
  ['postgres://u@[2001:db8::1]/app', at('2001:db8::1')],
  ['postgres:///app?host=/run/pg&port=6543', { address: { path: '/run/pg/.s.PGSQL.6543' } }],
  ['postgres://u@%2Frun%2Fpg/app', { address: { path: '/run/pg/.s.PGSQL.5432' } }],
  ['postgres://u:p@localhost/app?host=/cloudsql/a:b:c', { address: { path: '/cloudsql/a:b:c/.s.PGSQL.5432' } }],
])('%s is understood', (text, expected) => {
  const url = parse(text);
  expect({ ...url, ...loginOf(url) }).toMatchObject(expected);
});

test.each([
  [
    'postgresql://u:p@db/app?schema=a&connection_limit=5',
    'postgresql://u:p@127.0.0.1:15432/app?schema=a&connection_limit=5',
  ],
  ['postgresql+psycopg://u@/app?host=/run/pg', 'postgresql+psycopg://u@127.0.0.1:15432/app'],
  ['postgres://db?options=-c%20a%3Db+c', 'postgres://127.0.0.1:15432/?options=-c%20a%3Db+c'],
])('through the proxy, only the address of %s changes', (text, expected) => {
  expect(urlThrough(parse(text), PROXY, 'shown')).toBe(expected);
});

test.each(['password', 'pass', 'api_key'])('the masked URL hides the password and ?%s=', (name) => {
  expect(urlThrough(parse(`postgres://u:a@db/app?${name}=b&schema=c`), PROXY, 'masked')).toBe(
    `postgres://u:***@127.0.0.1:15432/app?${name}=***&schema=c`,
  );
});

test('any escaped password reaches the driver unchanged', () => {
  const property = fc.property(fc.string({ unit: 'grapheme', minLength: 1 }), fc.string(), (start, end) => {
    const url = parse(`postgres://u:${encodeURIComponent(start + end)}@db/app`);
    const client = new pg.Client({ connectionString: urlThrough(url, PROXY, 'shown') });
    expect([client.password, client.port]).toEqual([start + end, PROXY.port]);
  });
  fc.assert(property, fuzzRuns(500));
});

test.each([
  ['u:hunter2@db/app', 'not a database URL'],
  ['postgres:/u:hunter2@db/app', 'not a database URL'],
  ['host=db password=hunter2', 'not a database URL'],
  ['mongodb://u:hunter2@db/app', 'scheme "mongodb"'],
  ['postgres://u:hunter2/app', 'malformed host or port'],
  ['postgres://u:hunter2@db:port/app', 'malformed host or port'],
  ['postgres://u:hunter2@::1/app', '[brackets]'],
  ['postgres://u:hunter2@db:70000/app', '1 to 65535'],
  ['postgres://u:hunter2@a,b/app', 'several hosts'],
  ['postgres://u:hunter2@${HOST}/app', '${HOST}, which is not set'],
])('%s is refused without its password', (text, cause) => {
  expect(() => parse(text)).toThrow(cause);
  expect(() => parse(text)).toThrow(
    expect.objectContaining({ code: 'BAD_URL', message: expect.stringMatching(/^DATABASE_URL (?!.*hunter2)/) }),
  );
});

test.each([
  [
    'app:p%41@/?:#@tcp(db:3307)/shop?parseTime=true&tls=skip-verify',
    'app:p%41@/?:#@tcp(127.0.0.1:15432)/shop?parseTime=true',
    { password: 'p%41@/?:#', database: 'shop', ...at('db', 3307), tls: { mode: 'require' } },
  ],
  ['app:pw://@tcp(db)', 'app:pw://@tcp(127.0.0.1:15432)/', { password: 'pw://', database: null }],
  ['root@tcp(db)/', 'root@tcp(127.0.0.1:15432)/', { user: 'root', password: null, ...at('db', 3306) }],
  ['"app:pw@tcp([::1]:3307)/shop"', 'app:pw@tcp(127.0.0.1:15432)/shop', at('::1', 3307)],
  ['app:pw@unix(/run/my.sock)/shop', 'app:pw@tcp(127.0.0.1:15432)/shop', { address: { path: '/run/my.sock' } }],
  ['mysql://app:p%40@tcp(db:3306)/shop', 'mysql://app:p%40@tcp(127.0.0.1:15432)/shop', { password: 'p@' }],
])("Go's %s is handed out as %s", (text, handedOut, expected) => {
  const url = parse(text);
  expect(url).toMatchObject({ family: 'mysql', ...expected });
  expect(urlThrough(url, PROXY, 'shown')).toBe(handedOut);
  expect(urlThrough(url, PROXY, 'masked')).not.toMatch(/pw|p%4/);
});

test.each([
  ['--upstream=postgres://u:a@b@db/app', '--upstream=postgres://u:***@db/app'],
  ['--upstream=u:a@b/c:d@tcp(db:3306)/app', '--upstream=u:***@tcp(db:3306)/app'],
  ['mysql://u:pw@tcp(db)/app', 'mysql://u:***@tcp(db)/app'],
  ['u:pw://x@unix(/my.sock)/app', 'u:***@unix(/my.sock)/app'],
])('an error quotes %s as %s', (argument, quoted) => {
  expect(hidePasswords(`error: unknown '${argument}'`)).toBe(`error: unknown '${quoted}'`);
});
