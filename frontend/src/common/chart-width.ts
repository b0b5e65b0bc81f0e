import type { ReactiveController, ReactiveElement } from "lit";

/** Keeps an element drawn at its own width. It needs `display: block`. */
export class Width implements ReactiveController {
  /** In CSS pixels, and 0 until the element has been laid out. */
  value = 0;

  private readonly observer = new ResizeObserver(([entry]) => {
    const width = Math.floor(entry?.contentRect.width ?? 0);
    if (!width || width === this.value) return;
    this.value = width;
    // Drawing at once could change the height, which the browser logs as a loop.
    requestAnimationFrame(() => {
      this.host.requestUpdate();
    });
  });

  constructor(private readonly host: ReactiveElement) {
    host.addController(this);
  }

  hostConnected(): void {
    this.observer.observe(this.host);
  }

  hostDisconnected(): void {
    this.observer.disconnect();
  }
}
