import { createPrivateKey, X509Certificate } from 'node:crypto';
import { readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { createSecureContext, type SecureContext, type SecureContextOptions } from 'node:tls';
import { codeOf, messageOf, PerfproxyError } from '../errors.js';

/** Several times the largest bundles of CAs. */
const MAX_FILE_BYTES = 4 * 1024 * 1024;
const UTF16_MARK = 0xfeff;
const OLD_CIPHER = 'it is encrypted with a cipher that Node no longer has (DES, RC2). Export it again with AES';

/** `what` names the file's job in an error, as in "the CA". */
export function readTlsFile(path: string, what: string): Buffer {
  let cause = 'it is no ordinary file of up to 4 MiB';
  try {
    const stats = statSync(path);
    if (stats.isFile() && stats.size <= MAX_FILE_BYTES) return readFileSync(path);
  } catch (error) {
    cause = codeOf(error) === 'ENOENT' ? 'there is no such file' : (codeOf(error) ?? messageOf(error));
  }
  throw new PerfproxyError('BAD_FILE', `Cannot read ${what} from ${path}: ${cause}.`);
}

/** Windows tools save PEM as UTF-16, or with a byte order mark, and a copy from a page may be indented. */
export function readPem(path: string, what: string): string {
  const bytes = readTlsFile(path, what);
  const isUtf16 = bytes.length >= 2 && bytes.readUInt16LE() === UTF16_MARK;
  const lines = bytes.toString(isUtf16 ? 'utf16le' : 'utf8').split(/\r\n?|\n/);
  return lines.map((line) => line.trim()).join('\n');
}

/** PEM or DER. Node would take a file with no certificate in it silently, and then trust nobody. */
export function readCertificates(path: string, what: string): string {
  const text = readPem(path, what);
  const isPem = text.includes('-----BEGIN');
  try {
    const first = new X509Certificate(isPem ? text : readTlsFile(path, what));
    return isPem ? text : first.toString();
  } catch {
    throw new PerfproxyError('BAD_FILE', `Cannot read ${what} from ${path}: it holds no PEM or DER certificate.`);
  }
}

export function readAuthorities(path: string): string[] {
  return readFolder(path, 'the CA', 'CERTIFICATE') ?? [readCertificates(path, 'the CA')];
}

export function certificatesIn(pems: readonly string[]): X509Certificate[] {
  const blocks = pems.flatMap((pem) => pem.match(/-----BEGIN CERTIFICATE-----[^-]*-----END CERTIFICATE-----/g) ?? []);
  return blocks.map((block) => new X509Certificate(block));
}

/** A folder of PEM files, or one file of PEM or DER. */
export function readRevocationLists(path: string): string[] {
  const what = 'the revocation list';
  const lists = readFolder(path, what, 'X509 CRL') ?? [readRevocationList(path, what)];
  try {
    createSecureContext({ crl: lists });
    return lists;
  } catch {
    throw new PerfproxyError('BAD_FILE', `Cannot read ${what} from ${path}: it holds no PEM or DER list.`);
  }
}

function readRevocationList(path: string, what: string): string {
  const text = readPem(path, what);
  if (text.includes('-----BEGIN')) return text;
  const base64 = readTlsFile(path, what).toString('base64');
  return `-----BEGIN X509 CRL-----\n${base64.replace(/.{1,64}/g, '$&\n')}-----END X509 CRL-----\n`;
}

/** PEM, or the DER that JDBC and libpq also take. */
export function readKey(path: string, what: string, passphrase: string | undefined): string {
  const text = readPem(path, what);
  if (text.includes('-----BEGIN')) return text;
  const der = readTlsFile(path, what);
  for (const type of ['pkcs8', 'pkcs1', 'sec1'] as const) {
    try {
      const key = createPrivateKey({ key: der, format: 'der', type, passphrase });
      return key.export({ format: 'pem', type: 'pkcs8' }).toString();
    } catch {
      // It may be of the next type.
    }
  }
  throw new PerfproxyError(
    'BAD_FILE',
    `Cannot read ${what} from ${path}: it holds no PEM or DER key, its passphrase (sslpassword) is missing or wrong, or ${OLD_CIPHER}.`,
  );
}

/** The PEM files with this label, as in `ssl-capath`. Null where the path is no folder. */
function readFolder(path: string, what: string, label: string): string[] | null {
  let names: string[];
  try {
    names = readdirSync(path);
  } catch {
    return null;
  }
  const texts = names.flatMap((name) => {
    try {
      return readPem(join(path, name), what);
    } catch {
      // Such as a folder within, or a key that only root may read.
      return [];
    }
  });
  const wanted = texts.filter((text) => text.includes(`-----BEGIN ${label}-----`));
  if (wanted.length > 0) return wanted;
  throw new PerfproxyError('BAD_FILE', `Cannot read ${what} from ${path}: no file in that folder holds one as PEM.`);
}

export function secureContextOf(what: string, options: SecureContextOptions): SecureContext {
  try {
    return createSecureContext(options);
  } catch (error) {
    throw new PerfproxyError('BAD_FILE', `Cannot use ${what}: ${causeOf(messageOf(error))}.`);
  }
}

function causeOf(message: string): string {
  if (message.includes('mismatch')) return 'the key is not its own';
  if (/decrypt|mac verify|password|interrupted/.test(message))
    return "the key's passphrase (sslpassword) is missing or wrong";
  return message.includes('Unsupported PKCS12') ? OLD_CIPHER : `its key is not usable (${message})`;
}
