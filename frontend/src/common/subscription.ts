import type { Connection } from "home-assistant-js-websocket";
import type { ReactiveController, ReactiveElement } from "lit";
import type { Hass } from "./hass";

const RETRY_MS = 3000;

/** One subscription of a type, shared by all the cards on a page. */
class Channel {
  readonly listeners = new Set<() => void>();
  value: unknown;
  failed = false;
  private end?: () => void;

  constructor(
    private readonly connection: Connection,
    private readonly type: string,
  ) {}

  join(listener: () => void): () => void {
    this.listeners.add(listener);
    if (!this.end) this.open();
    return () => {
      this.listeners.delete(listener);
      if (!this.listeners.size) this.close();
    };
  }

  // The library's own resubscription gives up if Home Assistant is still starting.
  private open(): void {
    let live = true;
    let retry: number | undefined;
    let unsubscribe: (() => Promise<void>) | undefined;
    const drop = () => void unsubscribe?.().catch(() => undefined);
    const reopen = () => {
      unsubscribe = undefined;
      this.end?.();
      this.open();
    };
    this.connection.addEventListener("ready", reopen);
    this.end = () => {
      live = false;
      clearTimeout(retry);
      this.connection.removeEventListener("ready", reopen);
      if (this.connection.connected) drop();
    };
    const receive = (value: unknown) => {
      if (live) this.tell(value, false);
    };
    this.connection
      .subscribeMessage(receive, { type: this.type }, { resubscribe: false })
      .then(
        (made) => {
          unsubscribe = made;
          if (!live) drop();
        },
        () => {
          if (!live) return;
          this.tell(undefined, true);
          retry = window.setTimeout(reopen, RETRY_MS);
        },
      );
  }

  private close(): void {
    this.end?.();
    this.end = this.value = undefined;
    this.failed = false;
  }

  private tell(value: unknown, failed: boolean): void {
    this.value = value;
    this.failed = failed;
    for (const listener of this.listeners) listener();
  }
}

const channels = new WeakMap<Connection, Map<string, Channel>>();

/** Keeps an element supplied with the latest event of a subscription. */
export class Subscription<T> implements ReactiveController {
  private channel?: Channel;
  private leave?: () => void;

  constructor(
    private readonly host: ReactiveElement & { hass?: Hass },
    private readonly type: string,
  ) {
    host.addController(this);
  }

  get value(): T | undefined {
    return this.channel?.value as T | undefined;
  }

  /** Whether the integration does not answer. It is asked again by itself. */
  get failed(): boolean {
    return this.channel?.failed ?? false;
  }

  hostConnected(): void {
    this.host.requestUpdate();
  }

  hostUpdate(): void {
    const connection = this.host.hass?.connection;
    if (this.leave || !connection || !this.host.isConnected) return;
    const ofConnection = channels.get(connection) ?? new Map<string, Channel>();
    this.channel = ofConnection.get(this.type) ?? new Channel(connection, this.type);
    channels.set(connection, ofConnection.set(this.type, this.channel));
    this.leave = this.channel.join(() => {
      this.host.requestUpdate();
    });
  }

  hostDisconnected(): void {
    this.leave?.();
    this.leave = undefined;
  }
}
