import assert from 'node:assert/strict';
import { launchBrowser, openPage } from '../helpers/browser.mjs';
import { readExample } from '../helpers/examples.mjs';
import { startNodeRed } from '../helpers/node-red.mjs';
import { until } from '../helpers/nodes.mjs';
import { syntheticEcg } from '../helpers/synthetic.mjs';

describe('the Dashboard example', () => {
  let browser, server, page;

  before(async () => {
    const flow = readExample('recipes/Dashboard').map((node) =>
      /synth|file-in/.test(node.type) ? { ...node, speed: 5 } : node,
    );
    [browser, server] = await Promise.all([launchBrowser(), startNodeRed(flow)]);
    page = await openPage(browser, `${server.url}/dashboard/ecg`);
  });
  afterEach(() => assert.doesNotMatch(server.log(), /\[error\]/));
  after(() => Promise.all([browser?.close(), server?.stop()]));

  async function untilGauge(title, low, high) {
    const value = page.locator('.nrdb-ui-gauge', { hasText: title }).locator('.nrdb-ui-gauge-value span').first();
    await until(async () => {
      const reading = parseFloat(await value.textContent());
      return reading >= low && reading <= high;
    }, `${title} from ${low} to ${high}`);
  }

  async function slideToEnd(label, end) {
    const track = page.locator('.nrdb-ui-slider', { hasText: label }).locator('.v-slider-track');
    const { width, height } = await track.boundingBox();
    await track.click({ position: { x: end === 'low' ? 0 : width - 1, y: height / 2 }, force: true });
  }

  it('shows the embedded scope and three gauges', async () => {
    await page.frameLocator('iframe').locator('.lane').nth(1).waitFor();
    await untilGauge('Heart rate', 65, 75);
    await untilGauge('SNR after', 12, 35);
    await untilGauge('S index', 0.9, 1);
  });

  it('changes the noise and the denoiser by slider', async () => {
    await slideToEnd('Strength', 'low');
    await untilGauge('SNR after', 0, 6);
    await slideToEnd('Input SNR', 'high');
    await untilGauge('SNR after', 26, 35);
  });

  it('plays an uploaded file, and goes back to the synthesizer', async () => {
    const rows = Array.from(
      syntheticEcg({ seconds: 30, fs: 250, heartRate: 120 }).data,
      (value, i) => `${i / 250},${value.toFixed(3)}`,
    );
    const buffer = Buffer.from(['time (s),lead II (mV)', ...rows].join('\n'));
    await page.locator('input[type=file]').setInputFiles({ name: 'mine.csv', mimeType: 'text/csv', buffer });
    await page.getByRole('button', { name: 'Upload' }).click();
    await page.frameLocator('iframe').locator('.chip', { hasText: 'lead II' }).waitFor();
    await untilGauge('Heart rate', 115, 125);
    await page.getByRole('button', { name: 'Synthetic ECG' }).click();
    await untilGauge('Heart rate', 65, 75);
  });
});
