import { unescape } from 'node:querystring';
import type { UrlParameter } from './database-url.js';

export const HOST_AND_PORT = /^(?:\[([\da-f:.]+(?:%[\w%]+)?)\]|((?:[\p{L}\p{N}_.-]|%[\da-f]{2})*))(?::(\d*))?$/iu;

/** All but the parameters are still escaped. */
export interface UrlParts {
  /** As written, such as `postgresql+psycopg`. */
  readonly scheme: string;
  /** In lower case, without a driver or `jdbc:`. */
  readonly schemeName: string;
  readonly user: string | null;
  readonly password: string | null;
  readonly authority: string;
  readonly path: string | null;
  readonly parameters: readonly UrlParameter[];
}

/** Takes the URLs that drivers accept, many of which `new URL` rejects. Null for text that is no URL. */
export function splitUrl(text: string, refuse: (problem: string) => Error): UrlParts | null {
  const typed = unquoted(text);
  const unset = /\$\{([A-Z][A-Z\d_]*)\}/.exec(typed)?.[1];
  if (unset) throw refuse(`refers to \${${unset}}, which is not set`);

  const [, scheme, name, rest] = /^((?:jdbc:)?([a-z][a-z\d]*)(?:\+[\w+]+)?):\/\/(.*)$/is.exec(typed) ?? [];
  if (scheme === undefined || name === undefined || rest === undefined) return null;
  const loginEnd = findLoginEnd(rest);
  const [user, password] = loginEnd === -1 ? [null, null] : splitOnce(rest.slice(0, loginEnd), ':');
  const [location, query] = splitOnce(rest.slice(loginEnd + 1).replace(/#[^=&]*$/, ''), '?');
  const [authority, path] = splitOnce(location, '/');
  const parameters = (query ?? '').split('&').filter(Boolean).map(readParameter);
  return { scheme, schemeName: name.toLowerCase(), user, password, authority, path, parameters };
}

export function unquoted(text: string): string {
  return text.trim().replace(/^(["'])(.*)\1$/s, '$2');
}

/** A password may hold an unescaped `@`, `/`, `?` or `#`, and a database's name or a parameter's value an `@`. */
function findLoginEnd(rest: string): number {
  const authority = /^[^/?#]*/.exec(rest)?.[0] ?? '';
  const at = authority.lastIndexOf('@');
  if (!HOST_AND_PORT.test(authority.slice(at + 1))) return rest.lastIndexOf('@');
  const beforeQuery = rest.replace(/\?[\w.[\]-]+=.*$/s, '');
  const last = beforeQuery.lastIndexOf('@');
  const endsInDatabase = at !== -1 && /^\/[\w-]+@[\w-]+$/.test(beforeQuery.slice(authority.length));
  return endsInDatabase ? at : Math.max(at, last);
}

function readParameter(written: string): UrlParameter {
  const [name, value] = splitOnce(written, '=');
  return { name: unescape(name), value: unescape(value ?? ''), written };
}

function splitOnce(text: string, separator: string): [string, string | null] {
  const at = text.indexOf(separator);
  return at === -1 ? [text, null] : [text.slice(0, at), text.slice(at + 1)];
}
