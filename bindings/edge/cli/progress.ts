// One line of progress on a terminal. Quick work, and a redirected standard error, get none.

import type { Progress } from '../../index.js';

const QUIET_MILLISECONDS = 500;
const FRAME_MILLISECONDS = 100;
const BAR_WIDTH = 24;
const ERASE = '\r\x1b[K';

type Terminal = Pick<NodeJS.WriteStream, 'isTTY' | 'columns' | 'write'>;

export class ProgressBar {
  private nextFrame = performance.now() + QUIET_MILLISECONDS;
  private isShown = false;

  constructor(private readonly terminal: Terminal) {}

  /** Without a fraction, only the phase is shown. */
  show(phase: string, fraction?: number): void {
    const { terminal } = this;
    if (!terminal.isTTY || process.env.TERM === 'dumb') return;
    if (performance.now() < this.nextFrame) return;
    this.nextFrame = performance.now() + FRAME_MILLISECONDS;
    let line = phase;
    if (fraction !== undefined) {
      const bar = '#'.repeat(Math.round(BAR_WIDTH * fraction)).padEnd(BAR_WIDTH, '-');
      line = `[${bar}] ${String(Math.floor(100 * fraction)).padStart(3)}% ${phase}`;
    }
    // A line that wraps cannot be erased.
    terminal.write(ERASE + line.slice(0, (terminal.columns || 80) - 1));
    this.isShown = true;
  }

  readonly onProgress = ({ phase, fraction }: Progress): void => this.show(phase, fraction);

  clear(): void {
    if (this.isShown) this.terminal.write(ERASE);
    this.isShown = false;
  }
}

export const progress = new ProgressBar(process.stderr);
