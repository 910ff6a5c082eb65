import { onTestFinished } from 'vitest';
import { ProxyServer } from '../../proxy/proxy-server.js';
import { loadProject } from '../../src/config/project.js';
import { openRoutes } from '../../src/daemon/open-routes.js';
import { privateProxyOptions } from '../../src/daemon/proxy-options.js';
import { resolveUpstreams } from '../../src/upstream/resolve-upstreams.js';
import type { Certificates } from './certificates.js';
import { CollectingSink } from './collecting-sink.js';

export interface TlsProxy {
  readonly port: number;
  readonly sink: CollectingSink;
  readonly warnings: readonly string[];
}

/**
 * A proxy in this process, set up from a URL as `up` does it, until the test ends. The URL names files in the
 * folder of `certificates`, and `ownCertificate` is the one of them with which clients are offered TLS.
 */
export async function startTlsProxy(
  certificates: Certificates,
  url: string,
  ownCertificate?: 'proxy' | 'server',
  variables: Record<string, string> = {},
): Promise<TlsProxy> {
  const project = await loadProject({
    cwd: certificates.folder,
    env: { PERFPROXY_DIR: certificates.path('state'), ...variables },
  });
  const flags = ownCertificate ? { tlsCert: `${ownCertificate}.crt`, tlsKey: `${ownCertificate}.key` } : {};
  const options = privateProxyOptions(project, await resolveUpstreams(project, url), flags);
  const sink = new CollectingSink();
  const server = new ProxyServer(sink);
  sink.catchUp = () => server.runningSince(0);
  onTestFinished(() => server.close(0));
  const { routes, warnings } = await openRoutes(server, options);
  return { port: routes[0].listen.port, sink, warnings };
}
