import { createHash } from 'node:crypto';
import fs from 'node:fs';
import path from 'node:path';

export function digest(contents) {
  return createHash('sha256').update(contents).digest('hex').slice(0, 24);
}

/** Another process sees the old file or the new one, never a part. */
export function write(file, contents) {
  const draft = path.join(path.dirname(file), `.${path.basename(file)}.${process.pid}`);
  fs.mkdirSync(path.dirname(file), { recursive: true });
  fs.writeFileSync(draft, contents);
  fs.renameSync(draft, file);
}

/** Makes `folder` hold just these texts, by path. Those that are the same are left untouched. */
export function writeFolder(folder, texts) {
  for (const [name, text] of Object.entries(texts)) {
    const file = path.join(folder, name);
    if (!fs.existsSync(file) || fs.readFileSync(file, 'utf8') !== text) write(file, text);
  }
  for (const name of fs.readdirSync(folder, { recursive: true })) {
    const isStale = name.endsWith('.ts') && !(name.replaceAll(path.sep, '/') in texts);
    if (isStale) fs.rmSync(path.join(folder, name), { force: true });
  }
}
