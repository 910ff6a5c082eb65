import { VALUES_MODES } from '../../analysis/recorded-statement.js';
import {
  listenAddress,
  milliseconds,
  oneOf,
  parseSetting,
  size,
  wholeNumber,
  type SettingType,
} from './parse-setting.js';
import { CONFIG_FILE_NAME, type Project } from './project.js';

const filePath: SettingType<string> = { expected: 'the path of a file', parse: (text) => text || undefined };

const share: SettingType<number> = {
  expected: 'a number above 0 and up to 1, such as 0.1',
  parse: (text) => (Number(text) > 0 && Number(text) <= 1 ? Number(text) : undefined),
};

const label: SettingType<string> = {
  expected: 'a name of 1 to 100 characters on one line',
  parse: (text) => (/^[^\p{Cc}]{1,100}$/u.test(text) && !text.includes('${') ? text : undefined),
};

/** By config key. The variable is the key in capitals after `PERFPROXY_`. */
const SETTINGS = {
  listen: { flag: '--listen', type: listenAddress },
  api_listen: { flag: '--api-listen', type: listenAddress },
  upstream_ca: { flag: '--upstream-ca', type: filePath },
  tls: { flag: '--tls', type: oneOf(['true', 'false']) },
  tls_cert: { flag: '--tls-cert', type: filePath },
  tls_key: { flag: '--tls-key', type: filePath },
  allow_clear_password: { type: oneOf(['true', 'false']) },
  values: { flag: '--values', type: oneOf(VALUES_MODES) },
  max_sessions: { flag: '--max-sessions', type: wholeNumber(1) },
  max_bytes: { flag: '--max-bytes', type: size },
  sample_rate: { flag: '--sample-rate', type: share },
  host_name: { flag: '--host-name', type: label },
  writer: { flag: '--writer', type: label },
  slow_ms: { flag: '--slow', type: milliseconds },
  n1_threshold: { flag: '--n1', type: wholeNumber(2) },
  min_executions: { flag: '--min-executions', type: wholeNumber(0) },
  min_time_ms: { flag: '--min-time', type: milliseconds },
} as const;

type SettingValues = {
  [Key in keyof typeof SETTINGS]: (typeof SETTINGS)[Key]['type'] extends SettingType<infer T> ? T : never;
};
const TYPED_SETTINGS: { [Key in keyof SettingValues]: { flag?: string; type: SettingType<SettingValues[Key]> } } =
  SETTINGS;

/** The flag, else the variable, else the config. Undefined leaves the default to the caller. */
export function setting<Key extends keyof SettingValues>(
  project: Project,
  key: Key,
  flagValue?: string,
): SettingValues[Key] | undefined {
  const { flag, type } = TYPED_SETTINGS[key];
  const variable = `PERFPROXY_${key.toUpperCase()}`;
  const exported = project.variables[variable];
  const configured = project.config[key];
  if (flag !== undefined && flagValue !== undefined) return parseSetting(type, flagValue, flag);
  if (exported) return parseSetting(type, exported, variable);
  return configured === undefined
    ? undefined
    : parseSetting(type, String(configured), `"${key}" in ${CONFIG_FILE_NAME}`);
}
