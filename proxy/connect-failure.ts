/** Why a connection could not be set up, worded for the person who reads the application's log. */
export class ConnectFailure extends Error {}

/** The server is there, but not over TLS in the way that was asked for. */
export class TlsFailure extends ConnectFailure {}

/** The peer left during set-up. Port scans and health checks do that, so it is not worth a message. */
export class PeerGone extends Error {}

export function clearPasswordFailure(clientHasTls: boolean): ConnectFailure {
  return new ConnectFailure(
    'this login asks for the password in clear, and the connection to the database is not encrypted. ' +
      'Turn TLS on at the database and make sslmode=require the TLS mode in the URL' +
      (clientHasTls ? '' : ', or set "allow_clear_password": true in perfproxy.config.json'),
  );
}
