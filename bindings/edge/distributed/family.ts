// What a method brings to a worker: a loader, and its steps.

import type { Work } from '../../core/runtime/job.js';
import type { Rule } from '../../core/runtime/options.js';
import type { Scope } from '../../core/runtime/scope.js';
import type { Step } from '../../core/runtime/shards.js';
import type { ShardFile } from './shard-file.js';

export interface KeepingStep<Rows, Message, Result> extends Step<Rows, Message, Result> {
  /**
   * Runs before `run`. What it allocates stays with the shard and counts against the memory budget,
   * so it can leave state in `rows` for later steps. That state is lost when the shard is dropped or
   * moves to another worker, or a step fails; and other fits of the same file find it too.
   */
  prepare?(scope: Scope, rows: Rows, message: Message): Work;
}

export interface Family<Rows, Settings extends object> {
  readonly name: string;
  /** Checks the loader's settings. The same file under other settings is another shard. */
  readonly rules: { readonly [Field in keyof Settings]-?: Rule<Settings[Field]> };
  /** Reads the file, and gives the work that puts it in the scope that will hold it. */
  load(file: ShardFile, settings: Settings): Promise<(scope: Scope) => Work<Rows>>;
  /** What loaded rows take outside their scope. It counts against the memory budget too. */
  bytesOutside?(rows: Rows): number;
  readonly steps: readonly Pick<Step<Rows, never, unknown>, 'name' | 'run'>[];
}
