// Joins the controls to the work. One task runs at a time, and a new one cancels the last.

import { init } from 'centroidal';
import { readFile, standardize } from './dataset.js';
import { element, setChoices, ui } from './dom.js';
import { counted, duration } from './format.js';
import { METHODS } from './methods.js';
import { clearRace, race } from './race.js';
import { SAMPLES } from './samples.js';
import { clearFits, showDataset, showFit } from './stage.js';
import { timed } from './timing.js';

let dataset, chosenSample, controller;
let lastTask = Promise.resolve();

function setBusy(isBusy) {
  ui.cancel.ariaDisabled = String(!isBusy);
  ui.progress.value = 0;
}

/** `task(signal)` returns what to say when it is done. It starts once the last has let go. */
function start(saying, task) {
  controller?.abort();
  const { signal } = (controller = new AbortController());
  ui.status.textContent = saying;
  ui.error.textContent = '';
  setBusy(true);
  lastTask = lastTask.then(async () => {
    let outcome = 'Cancelled.';
    try {
      signal.throwIfAborted();
      outcome = await task(signal);
    } catch (error) {
      if (!signal.aborted) [outcome, ui.error.textContent] = ['', error.message];
    }
    if (signal !== controller.signal) return;
    ui.status.textContent = outcome;
    setBusy(false);
  });
}

function pause(milliseconds, signal) {
  signal.throwIfAborted();
  return new Promise((resolve, reject) => {
    signal.onabort = () => reject(signal.reason);
    setTimeout(resolve, milliseconds);
  });
}

function readSettings() {
  if (!dataset) throw new Error('Choose some data first.');
  for (const field of [ui.k, ui.seed]) {
    if (!field.validity.valid) throw new Error(`${field.id}: ${field.validationMessage}`);
  }
  const { matrix, image } = dataset;
  return {
    ...(ui.scale.checked && !image ? standardize(matrix) : { matrix, restore: (point) => point }),
    k: ui.k.valueAsNumber,
    seed: ui.seed.valueAsNumber,
  };
}

async function cluster(signal) {
  const { method, options, steps, hidesCentres } = METHODS[ui.method.selectedIndex];
  const { matrix, restore, k, seed } = readSettings();
  const fit = (changes) => method.async(matrix, { k, seed, signal, ...options, ...changes });
  const show = (model) => showFit(model, hidesCentres ? undefined : model.centroids?.map(restore));
  const pace = () => Number(ui.pace.value);
  ui.status.textContent = 'Clustering…';
  clearFits();
  for await (const model of steps && pace() ? steps(fit, k) : []) {
    show(model);
    await pause(pace(), signal);
    if (!pace()) break;
  }
  const onProgress = ({ fraction }) => (ui.progress.value = fraction);
  const { result, milliseconds } = await timed(() => fit({ onProgress }));
  show(result);
  ui.time.textContent = duration(milliseconds);
  const ending = result.converged ? 'Converged' : 'Stopped at the limit';
  return `${ending} after ${counted(result.iterations, 'iteration')}.`;
}

function open(read, sample) {
  start('Reading…', async (signal) => {
    const next = await read(signal);
    signal.throwIfAborted();
    const k = sample && sample !== chosenSample ? sample.k : ui.k.valueAsNumber || 1;
    ui.k.value = Math.min(k, next.matrix.rows);
    [dataset, chosenSample] = [next, sample];
    sampleButtons.forEach((button, i) => (button.ariaPressed = String(SAMPLES[i] === sample)));
    ui['points-field'].hidden = !sample?.isSized;
    ui['scale-field'].hidden = Boolean(next.image);
    showDataset(next);
    clearRace();
    return cluster(signal);
  });
}

function openSample(sample) {
  open(() => ({ name: sample.name, ...sample.make(Number(ui.points.value)) }), sample);
}

function openFile(file) {
  if (file) open((signal) => readFile(file, signal));
}

function describeMethod() {
  ui.about.textContent = METHODS[ui.method.selectedIndex].about;
}

const sampleButtons = SAMPLES.map((sample) =>
  Object.assign(element('button', sample.name), { onclick: () => openSample(sample) }),
);
ui.samples.append(...sampleButtons);
ui.points.onchange = () => openSample(chosenSample);
ui.file.onchange = () => {
  openFile(ui.file.files[0]);
  // Otherwise choosing the same file again would do nothing.
  ui.file.value = '';
};

for (const type of ['dragover', 'dragleave', 'drop']) {
  addEventListener(type, (event) => {
    event.preventDefault();
    document.body.classList.toggle('dragging', type === 'dragover');
    if (type === 'drop') openFile(event.dataTransfer.files[0]);
  });
}

ui.settings.onsubmit = (event) => {
  event.preventDefault();
  start('Clustering…', cluster);
};
ui.settings.onchange = ({ target }) => {
  if (target === ui.pace) return;
  describeMethod();
  if (target !== ui.method) clearRace();
  start('Clustering…', cluster);
};
ui.race.onclick = () =>
  start('Racing…', async (signal) => {
    const { matrix, k, seed } = readSettings();
    await race(matrix, { k, seed, signal });
    return 'The race is over.';
  });
ui.cancel.onclick = () => controller.abort();
addEventListener('keydown', ({ key }) => key === 'Escape' && controller.abort());

setChoices(
  ui.method,
  METHODS.map(({ name }) => name),
);
describeMethod();
if (matchMedia('(prefers-reduced-motion: reduce)').matches) ui.pace.value = '0';
// If this fails, so does the first fit, which shows why.
lastTask = init({ threads: navigator.hardwareConcurrency }).catch(() => {});
openSample(SAMPLES[0]);
