import { TLS_MODES, type TlsMode } from '../../proxy/upstream.js';

/** What a URL and the settings ask of TLS to the database. Plain data: files are named, not read. */
export interface TlsRequest {
  readonly mode?: TlsMode;
  /** A file or a folder, or `system` for the machine's own CAs. */
  readonly ca?: string;
  readonly crl?: string;
  readonly cert?: string;
  readonly key?: string;
  /** A PKCS #12 file that holds both the client's certificate and its key. */
  readonly pfx?: string;
  readonly passphrase?: string;
  readonly needsTls13?: boolean;
  readonly direct?: boolean;
  /** `channel_binding=require`. */
  readonly bindingRequired?: boolean;
  readonly allowsClearPassword?: boolean;
}

export const SYSTEM_CA = 'system';

export function strictest(first: TlsMode, second: TlsMode | undefined): TlsMode {
  return second !== undefined && TLS_MODES.indexOf(second) > TLS_MODES.indexOf(first) ? second : first;
}

/** The mode that meets every demand. `hasCa` is whether a private CA is known, given or by default. */
export function effectiveMode({ mode = 'prefer', ca, direct, bindingRequired }: TlsRequest, hasCa: boolean): TlsMode {
  if (mode === 'disable' && !bindingRequired) return mode;
  // Binding proves which server is at the other end. Without it, only the certificate's name can.
  if (bindingRequired && mode !== 'verify-ca') return 'verify-full';
  const verifies = ca !== undefined || strictest('verify-ca', mode) === mode;
  // Anyone can get a certificate from a public CA, so there the name is all the proof there is.
  if (verifies) return strictest(hasCa ? 'verify-ca' : 'verify-full', mode);
  return direct ? 'require' : mode;
}
