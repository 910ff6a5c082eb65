import * as z from 'zod';
import { VALUES_MODES } from '../../analysis/recorded-statement.js';
import { routeBudgetsSchema } from '../budgets/budget-schema.js';
import { fleetSchema } from '../fleet/fleet-schema.js';
import { jobsSchema } from '../jobs/job-schema.js';
import { alertsSchema } from './alerts-schema.js';
import { apiSchema } from './api-schema.js';
import { dashboardSchema } from './dashboard-schema.js';
import { collectorsSchema } from '../metrics/collector-schema.js';
import { historySchema } from './history-schema.js';
import { ignoreSchema, thresholdsSchema } from './report-schema.js';

const url = z.string().describe('A database URL. ${NAME} is filled in from the environment or .env.');
const listen = z.union([z.string(), z.int()]).describe('HOST:PORT, or a port on loopback. Port 0 picks a free one.');

/** `config.schema.json` is generated from this: run `npm run schema` after a change. */
export const configSchema = z
  .strictObject({
    $schema: z.string(),
    upstream: url,
    upstreams: z
      .record(z.string(), z.union([url, z.strictObject({ url, listen: listen.optional() })]))
      .describe('Several databases by name, each behind its own port and all in one session.'),
    listen,
    api_listen: listen,
    api: apiSchema,
    upstream_ca: z.string().describe("A PEM file with the CA that must have signed the database's certificate."),
    tls: z.boolean().describe('Offer clients TLS, with a generated certificate unless tls_cert is given.'),
    tls_cert: z.string().describe('A PEM file with the certificate that the proxy shows to clients.'),
    tls_key: z.string().describe("A PEM file with that certificate's key."),
    allow_clear_password: z
      .boolean()
      .describe('Let a plaintext client answer a database that asks for the password in clear without TLS.'),
    values: z.enum(VALUES_MODES).describe('How much of the values in statements is recorded. Default: full.'),
    max_sessions: z.int().positive().describe('The oldest sessions are deleted past this many. Default: 50.'),
    max_bytes: z
      .union([z.string(), z.int().positive()])
      .describe('The space for all sessions, such as "500MB". Default: 2GB.'),
    slow_ms: z.number().nonnegative().describe('The time from which a statement is slow. Default: 100.'),
    n1_threshold: z.int().min(2).describe('The number of repeats from which a loop is reported. Default: 3.'),
    min_executions: z
      .int()
      .nonnegative()
      .describe('An index is suggested only if it serves this many executions. Default: 0.'),
    min_time_ms: z
      .number()
      .nonnegative()
      .describe('An index is suggested only if its statements took this long in total. Default: 0.'),
    thresholds: thresholdsSchema,
    ignore: ignoreSchema,
    dashboard: dashboardSchema,
    budgets: routeBudgetsSchema,
    history: historySchema,
    store: z.string().describe('A ClickHouse URL, for history that many hosts share. Default: "sqlite".'),
    host_name: z.string().describe("What this host is called in a shared store. Default: the machine's name."),
    writer: z.string().describe("What this process is called in a shared store. Default: from the project's folder."),
    fleet: fleetSchema,
    jobs: jobsSchema,
    collectors: collectorsSchema,
    alerts: alertsSchema,
    sample_rate: z.number().gt(0).max(1).describe('The share of batches that the sessions of `up` keep. Default: 1.'),
    masked_tags: z
      .array(z.string().min(1))
      .describe('Tags in SQL comments whose values are recorded only as a keyed hash.'),
  })
  .partial()
  .meta({ title: 'perfproxy.config.json' });

export type Config = z.infer<typeof configSchema>;
