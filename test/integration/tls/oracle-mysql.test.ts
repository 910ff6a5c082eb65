import { randomBytes } from 'node:crypto';
import mysql from 'mysql2/promise';
import { describe, expect, test } from 'vitest';
import { Certificates } from '../../support/certificates.js';
import { queryMysqlOnce } from '../../support/mariadb-server.js';
import { mariadbCli, ORACLE_CLI, oracleCli, runClient } from '../../support/native-clients.js';
import { mysqlServers } from '../../support/servers.js';
import { startTlsProxy } from '../../support/tls-proxy.js';

const certificates = new Certificates();
const PASSWORD = 'longer than the nonce of twenty bytes: é';
const USES_TLS =
  "SELECT variable_value <> '' FROM performance_schema.session_status WHERE variable_name = 'Ssl_cipher'";
const PDO = `[, $port, $user, $password, $sql] = $argv;
  echo (new PDO("mysql:host=127.0.0.1;port=$port", $user, $password))->query($sql)->fetchColumn();`;

async function mysql2(port: number, user: string, password: string, ssl?: object): Promise<string> {
  const options = { host: '127.0.0.1', port, user, password, ssl, allowPublicKeyRetrieval: true, rowsAsArray: true };
  const connection = await mysql.createConnection(options);
  return String((await connection.query(USES_TLS).finally(() => connection.end()))[0]);
}

const cli =
  (...flags: string[]) =>
  (port: number, user: string, password: string) =>
    mariadbCli(port, [`-u${user}`, `-p${password}`, ...flags], USES_TLS);

const oracle =
  (...flags: string[]) =>
  async (port: number, user: string, password: string) => {
    const output = await oracleCli(
      port,
      [`-u${user}`, `-p${password}`, '--default-character-set=utf8mb4', ...flags],
      USES_TLS,
    );
    return output.replace(/\n.*password on the command line.*/, '');
  };
const ORACLE_CLIENTS = [
  ["Oracle's CLI, which fetches the key", oracle('--get-server-public-key'), undefined],
  ["Oracle's CLI under TLS", oracle('--ssl-mode=VERIFY_CA', `--ssl-ca=${certificates.path('ca.crt')}`), 'proxy'],
];

// A server denies a clear password on a plaintext connection, so a login also shows that none went there.
describe.each(mysqlServers.filter(({ driver }) => driver === 'mysql'))('a first sha2 login to $name', (server) => {
  describe.each(['REQUIRED', 'DISABLED'])('with ssl-mode=%s', (mode) => {
    test.each([
      ['mysql2', mysql2, undefined],
      ['mysql2 under TLS', (...login) => mysql2(...login, { ca: certificates.text('ca.crt') }), 'proxy'],
      ['the CLI, which sends its password in clear if it wished for TLS', cli(), undefined],
      ['the CLI without TLS', cli('--skip-ssl'), undefined],
      ['the CLI under TLS', cli(), 'proxy'],
      ['PDO', (...login) => runClient('php', ['-r', PDO, ...login.map(String), USES_TLS]), undefined],
      ...(ORACLE_CLI ? ORACLE_CLIENTS : []),
    ])('works for %s', async (_, logIn, ownCertificate) => {
      const user = `u${randomBytes(6).toString('hex')}`;
      await queryMysqlOnce(server.url, `CREATE USER ${user} IDENTIFIED WITH caching_sha2_password BY '${PASSWORD}'`);
      const { port } = await startTlsProxy(certificates, `${server.url}?ssl-mode=${mode}`, ownCertificate);

      expect(await logIn(port, user, 'wrong').catch(String)).toContain('Access denied');
      expect(await logIn(port, user, PASSWORD)).toBe(mode === 'REQUIRED' ? '1' : '0');
    });
  });

  test.each(ORACLE_CLI ? ["Oracle's CLI"] : [])("needs no key from %s when its password is the URL's", async () => {
    const [own, other] = [0, 1].map(() => `u${randomBytes(6).toString('hex')}`);
    await queryMysqlOnce(server.url, `CREATE USER ${own} IDENTIFIED BY '${PASSWORD}', ${other} IDENTIFIED BY 'other'`);
    const url = `mysql://${own}:${encodeURIComponent(PASSWORD)}@${server.host}:${server.port}`;
    const { port, sink } = await startTlsProxy(certificates, url);

    expect(await oracle()(port, own, 'wrong')).toContain('requires secure connection');
    expect(await oracle()(port, other, PASSWORD)).toContain('Access denied');
    expect(await oracle()(port, own, PASSWORD)).toBe('1');
    expect(await oracle()(port, other, 'other')).toContain('requires secure connection');
    await expect.poll(() => sink.refusals.join()).toContain('start the proxy with --tls');
  });
});
