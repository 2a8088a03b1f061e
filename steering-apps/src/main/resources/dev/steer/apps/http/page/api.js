/** The REST API. Addresses are relative, so the page also works below a proxy's prefix. */

const TOKEN = 'steer.token';

/** A refusal by the daemon, or with status 0, its silence. */
export class Problem extends Error {
  /** @param {number} status @param {string} detail @param {Api.Finding[]} [findings] */
  constructor(status, detail, findings = []) {
    super(detail);
    this.status = status;
    this.findings = findings;
  }

  /** Lets any other error go on, since that is a fault in the page. @param {unknown} error */
  static from(error) {
    if (error instanceof Problem) return error;
    throw error;
  }
}

/** Keeps the token until the tab is closed. @param {string} token */
export function useToken(token) {
  sessionStorage.setItem(TOKEN, token);
}

export function hasToken() {
  return Boolean(sessionStorage.getItem(TOKEN));
}

/**
 * @typedef {object} Options
 * @property {string | object} [body] text goes as it is, and the daemon tells its format
 * @property {number} [version] refuse unless this is still the current version
 * @property {Record<string, string>} [query]
 * @property {Record<string, string>} [headers]
 * @property {AbortSignal} [signal]
 */

/** @template T @param {Promise<T>} transfer */
function orSilence(transfer) {
  return transfer.catch(() => {
    throw new Problem(0, 'the daemon does not answer');
  });
}

/** @param {string} method @param {string} path @param {Options} options */
async function open(method, path, { body, version, query, headers, signal }) {
  const token = sessionStorage.getItem(TOKEN);
  const response = await orSilence(fetch(`api/v1/${path}${query ? `?${new URLSearchParams(query)}` : ''}`, {
    method,
    signal,
    body: typeof body === 'object' ? JSON.stringify(body) : body,
    headers: {
      ...(token && { Authorization: `Bearer ${token}` }),
      ...(version !== undefined && { 'If-Match': `"${version}"` }),
      ...headers,
    },
  }));
  if (!response.ok) {
    const problem = await response.json().catch(() => null);
    throw new Problem(response.status, problem?.detail ?? `the answer was HTTP ${response.status}`,
      problem?.findings);
  }
  return response;
}

/** @param {string} method @param {string} path @param {Options} [options] @returns {Promise<any>} */
export async function call(method, path, options = {}) {
  const response = await open(method, path, options);
  return response.status === 204 ? null : orSilence(response.json());
}

/** The path of a named item. @param {string} collection @param {string | number} name */
export function item(collection, name) {
  return `${collection}/${encodeURIComponent(name)}`;
}

/** @returns {Promise<{version: number, document: Api.Document}>} */
export async function currentDocument() {
  const response = await open('GET', 'policy', {});
  const version = Number(response.headers.get('ETag')?.replace(/\D/g, ''));
  return { version, document: await orSilence(response.json()) };
}

/** @param {string} text a document in any format @param {string} format */
export async function convert(text, format) {
  const headers = { Accept: `application/${format}` };
  return orSilence((await open('POST', 'policy/convert', { body: text, headers })).text());
}

/**
 * Passes on the events that the daemon remembers, then new ones, until the stream ends.
 * EventSource would do, but it cannot send a token.
 * @param {(events: Api.Event[]) => void} take
 * @param {AbortSignal} signal
 */
export async function followEvents(take, signal) {
  const { body } = await open('GET', 'events', { headers: { 'Last-Event-ID': '0' }, signal });
  const reader = body?.pipeThrough(new TextDecoderStream()).getReader();
  let unfinished = '';
  while (reader) {
    const { value, done } = await orSilence(reader.read());
    if (done) return;
    const lines = (unfinished + value).split('\n');
    unfinished = lines.pop() ?? '';
    const events = lines.filter((line) => line.startsWith('data:')).map((line) => JSON.parse(line.slice(5)));
    if (events.length) take(events);
  }
}
