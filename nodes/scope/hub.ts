// Serves the page, and feeds every open one from the deployed scopes.
import { readFile } from 'node:fs/promises';
import type { IncomingMessage, ServerResponse } from 'node:http';
import path from 'node:path';
import type { Node, NodeAPI } from 'node-red';
import type { History } from './history';
import { FEED_PATH, PAGE_PATH, SCOPE_LIMITS } from './protocol';
import { type Listing, Viewer } from './viewer';
import { heightOf } from './wires';

const PAGE_FILE = path.join(__dirname, '../../scope/index.html');
const UPDATE_MS = 20;

const scopes = new Map<Node, History>();
const viewers = new Set<Viewer>();
let listings: Listing[] | undefined;
let timer: NodeJS.Timeout | undefined;

/** Lists a scope, or lists it anew after its settings have changed. */
export function publish(node: Node, history: History): void {
  scopes.set(node, history);
  listings = undefined;
}

export function withdraw(node: Node): void {
  scopes.delete(node);
  listings = undefined;
}

/** In the editor's order: tabs from left to right, and on each the scopes from the top down. */
function list(RED: NodeAPI): Listing[] {
  const order: string[] = [];
  RED.nodes.eachNode(({ id, type }) => type === 'tab' && order.push(id));
  const unnamed = new Map<string, number>();
  const nameOn = (tab: string): string => {
    const count = (unnamed.get(tab) ?? 0) + 1;
    unnamed.set(tab, count);
    return count > 1 ? `Scope ${count}` : 'Scope';
  };
  return [...scopes]
    .sort(([a], [b]) => heightOf(RED, a) - heightOf(RED, b))
    .map(([node, history]) => {
      const tab = {
        id: RED.util.getSetting(node, 'NR_FLOW_ID') ?? '',
        name: RED.util.getSetting(node, 'NR_FLOW_NAME') || 'Flow',
      };
      return { info: { id: node.id, name: node.name || nameOn(tab.id), tab, settings: history.settings }, history };
    })
    .sort(({ info: a }, { info: b }) => order.indexOf(a.tab.id) - order.indexOf(b.tab.id));
}

function admit(RED: NodeAPI, request: IncomingMessage, response: ServerResponse): void {
  if (viewers.size >= SCOPE_LIMITS.viewers) {
    response.writeHead(503, { 'content-type': 'text/plain' });
    return void response.end(`The scope already has ${SCOPE_LIMITS.viewers} viewers. Close one, and try again.`);
  }
  response.writeHead(200, {
    'content-type': 'text/event-stream',
    // Both keep proxies from holding packets back.
    'cache-control': 'no-store, no-transform',
    'x-accel-buffering': 'no',
  });
  if (request.method === 'HEAD') return void response.end();
  const query = new URLSearchParams(request.url?.replace(/^[^?]*/, ''));
  const viewer = new Viewer(response, { tabs: query.getAll('tab'), scopes: query.getAll('scope') });
  viewers.add(viewer);
  timer ??= setInterval(() => {
    for (const each of viewers) each.update((listings ??= list(RED)));
  }, UPDATE_MS).unref();
  response.on('close', () => {
    viewers.delete(viewer);
    if (viewers.size > 0) return;
    clearInterval(timer);
    timer = undefined;
  });
}

/** Through `httpNode`, so that `httpNodeRoot` and `httpNodeAuth` apply; a WebSocket would pass them by. */
export function serveScope(RED: NodeAPI): void {
  RED.httpNode.get(`/${PAGE_PATH}`, (_request, response, next) => {
    readFile(PAGE_FILE, 'utf8').then((page) => response.set('cache-control', 'no-cache').type('html').send(page), next);
  });
  RED.httpNode.get(`/${PAGE_PATH}/${FEED_PATH}`, (request, response) => admit(RED, request, response));
}
