// Puts the results together as experiments.md, with the plots in a folder beside it.
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import * as prettier from 'prettier';
import { drawPlot } from './plot.mjs';
import { LEARNING_SECONDS } from './signals.mjs';
import { list } from './text.mjs';

const anchor = (title) =>
  title
    .toLowerCase()
    .replace(/[^\w -]/g, '')
    .replaceAll(' ', '-');

function introduction(results, { only, quick }) {
  const flags = [only && `--only ${only.join(',')}`, quick && '--quick'].filter(Boolean);
  const { user, system } = process.cpuUsage();
  const summary = ({ title, finding, failure }) =>
    `- [${title}](#${anchor(title)}). ${finding ?? (failure ? 'Failed.' : 'Skipped.')}`;
  return [
    '# Experiments',
    "The papers' experiments, rerun with this package. This command wrote the page, its figures and its verdicts:",
    `\`\`\`sh\n${['npm run evaluate -- --data DIR', ...flags].join(' ')}\n\`\`\``,
    quick && '**This was a quick run**, on short stretches and fewer cases: its figures are rough.',
    results.map(summary).join('\n'),
    '## Data and method',
    '`DIR` holds the [MIT-BIH Arrhythmia Database](https://physionet.org/content/mitdb/) (Moody and Mark; beats ' +
      'annotated by its cardiologists) and the [MIT-BIH Noise Stress Test Database](https://physionet.org/content/nstdb/) ' +
      "(Moody, Muldrow and Mark), in any folders below it, and for the averaging exercise `ecg_hfn.dat` from Rangayyan's " +
      '_Biomedical Signal Analysis_. What is missing is skipped; such a ' +
      'partial run writes to a temporary folder, or to `--out`. `--help` lists the options.',
    'Every method streams, with its default settings unless others are named. "Paper" marks `method: "paper"`, the ' +
      `algorithm as published. Cleaned signals are scored without their first ${LEARNING_SECONDS} s and their last second. The ` +
      '"clean" ECG is the first lead of a record after a 0.5 Hz high-pass; it still holds noise of its own. SNR is ' +
      '10·log10(var(clean) / var(result − clean)). **Published figures stand in brackets.** The defaults were developed ' +
      'on MIT-BIH records and these noises. The default APSM-SVD also has weights that were fitted to them, on other ' +
      'stretches than are scored here; its rivals have none. So these are not results on unseen patients.',
    `Run on ${os.cpus()[0]?.model.trim() ?? os.arch()} with Node ${process.versions.node}, in ` +
      `${Math.round((user + system) / 1e6)} s of CPU time.`,
  ];
}

function section({ title, blocks = [], skipped, failure }) {
  const reasons = [...new Set(skipped)];
  return [
    `## ${title}`,
    failure && `**Failed:** ${failure.message}`,
    reasons.length > 0 && `**${blocks.length > 0 ? 'Skipped in part' : 'Skipped'}:** ${list(reasons)}.`,
    ...blocks.map((block) => (block?.panels ? `![${block.description}](experiments/${block.name}.svg)` : block)),
  ];
}

/** A block is Markdown, or a plot. Gives the path of the page. */
export async function writePage(folder, results, options) {
  fs.mkdirSync(path.join(folder, 'experiments'), { recursive: true });
  for (const plot of results.flatMap(({ blocks = [] }) => blocks).filter((block) => block?.panels)) {
    fs.writeFileSync(path.join(folder, 'experiments', `${plot.name}.svg`), drawPlot(plot));
  }
  const text = [...introduction(results, options), ...results.flatMap(section)].filter(Boolean).join('\n\n');
  const file = path.join(folder, 'experiments.md');
  fs.writeFileSync(file, await prettier.format(text, { parser: 'markdown' }));
  return file;
}
