import { existsSync } from 'node:fs';
import { homedir } from 'node:os';
import { join, resolve } from 'node:path';
import type { Project } from '../config/project.js';
import { setting } from '../config/settings.js';
import { kitOf } from '../engines/kits.js';
import { PerfproxyError } from '../errors.js';
import type { DatabaseUrl } from './database-url.js';
import { readTlsParameters } from './tls-parameters.js';
import { strictest, SYSTEM_CA, type TlsRequest } from './tls-request.js';

/** Fills in what the URL leaves open from the variables that the engine's clients read, and makes paths absolute. */
export function withTlsSettings(url: DatabaseUrl, project: Project, caFlag: string | undefined): DatabaseUrl {
  const fromVariables = Object.entries(kitOf(url.family).tlsVariables).map(([variable, name]): TlsRequest => {
    const value = project.variables[variable] ?? '';
    const refuse = (problem: string): Error => new PerfproxyError('BAD_URL', `${variable} ${problem}.`);
    return readTlsParameters([{ name, value: value === 'null' ? '' : value }], refuse).tls;
  });
  const merged = [...fromVariables, url.tls].reduce((earlier, next) => ({ ...earlier, ...next }), {});
  const modes = fromVariables.flatMap(({ mode }) => mode ?? []);
  const tls = { ...merged, mode: url.tls.mode ?? (modes.length > 0 ? modes.reduce(strictest) : undefined) };
  // Prisma's `sslcert` is the CA. A client's certificate always comes with a key.
  const certIsCa = tls.key === undefined && tls.ca === undefined && url.tls.cert !== undefined;
  const ca = setting(project, 'upstream_ca', caFlag) ?? (certIsCa ? tls.cert : tls.ca);
  const locate = (path: string | undefined): string | undefined => path && locateFile(path, project.cwd);
  return {
    ...url,
    tls: {
      ...tls,
      mode: caFlag !== undefined && tls.mode === 'disable' ? 'verify-ca' : tls.mode,
      ca: ca === SYSTEM_CA ? ca : locate(ca),
      crl: locate(tls.crl),
      cert: certIsCa ? undefined : locate(tls.cert),
      key: locate(tls.key),
      pfx: locate(tls.pfx),
      allowsClearPassword: setting(project, 'allow_clear_password') === 'true',
    },
  };
}

/** Prisma counts from its own folder. */
function locateFile(path: string, cwd: string): string {
  const here = resolve(cwd, path.replace(/^~(?=\/)/, homedir()));
  const inPrisma = resolve(join(cwd, 'prisma'), path);
  return !existsSync(here) && existsSync(inPrisma) ? inPrisma : here;
}
