import type { ByteReader } from '../byte-reader.js';
import type { Editor } from '../engine.js';
import { PacketFramer } from './packet-framer.js';
import { Command, Marker, NOTHING } from './packet.js';

export const CLEAR_PASSWORD_PLUGINS = ['mysql_clear_password', 'dialog'];
const PLUGIN_REQUEST_BYTES = 64;

/** Between two plaintext legs no login needs an edit. All passes as it comes, up to a request for a clear password. */
export class ClearPasswordGuard implements Editor {
  private readonly commands = new PacketFramer({
    keep: (isCommand) => (isCommand ? 1 : 0),
    packet: (body) => {
      if (body.remaining > 0 && body.uint8() === Command.ChangeUser) this.login = this.followLogin();
    },
  });
  /** Null between logins, when the server's bytes are not looked at. */
  private login: PacketFramer | null = this.followLogin();
  private isRefused = false;

  /** `refuse` must end the connection. */
  constructor(private readonly refuse: (sequence: number) => void) {}

  fromClient(chunk: Buffer): Buffer {
    this.commands.push(chunk);
    return this.isRefused ? NOTHING : chunk;
  }

  fromServer(chunk: Buffer): Buffer {
    this.login?.push(chunk);
    return this.isRefused ? NOTHING : chunk;
  }

  private followLogin(): PacketFramer {
    return new PacketFramer({ keep: () => PLUGIN_REQUEST_BYTES, packet: (body) => this.onServerPacket(body) });
  }

  private onServerPacket(body: ByteReader): void {
    if (!this.login || body.remaining === 0) return;
    const { sequence } = this.login;
    const marker = body.uint8();
    const namesPlugin = marker === Marker.AuthSwitch || marker === Marker.NextFactor;
    this.isRefused = namesPlugin && CLEAR_PASSWORD_PLUGINS.includes(body.cString());
    if (this.isRefused || marker === Marker.Ok || marker === Marker.Error) this.login = null;
    if (this.isRefused) this.refuse(sequence);
  }
}
