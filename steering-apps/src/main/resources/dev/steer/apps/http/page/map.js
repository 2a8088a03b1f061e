/** The live map. */

import cytoscape from './cytoscape.js';
import { button, facts, form, h, input, patch } from './dom.js';
import { Graph } from './graph.js';
import { placeBeside, placeSwitches } from './layout.js';
import { looks, mapStyle } from './map-style.js';

/** @typedef {import('./layout.js').Point} Point */

/**
 * @typedef {object} Light a node to light up, and the edge by which it is reached
 * @property {string} [node]
 * @property {string} [edge]
 * @property {string[]} [others] nodes that could stand in its place
 * @property {boolean} [unsure]
 * @property {boolean} [dropped]
 */

const PAN_PX = 60;
const ZOOM_STEP = 1.3;
const KINDS = { switch: 'Switch', box: 'Middlebox', hosts: '', link: 'Link', cable: '' };

export class NetworkMap {
  #canvas = h('div', { class: 'canvas', tabindex: 0, role: 'application' });
  #search = input('find', { type: 'search', placeholder: 'Find a switch, box or host',
    'aria-label': 'Find on the map', oninput: () => this.#search.setCustomValidity('') });
  #card = h('div', { class: 'card', hidden: true });
  #empty = h('p', { class: 'empty', hidden: true }, 'Switches appear here as they connect.');
  element = h('section', { class: 'map', 'aria-label': 'Map' }, this.#canvas, this.#empty,
    form(() => this.#find(), { class: 'row tools', role: 'search' }, this.#search,
      button('+', () => this.#zoom(ZOOM_STEP), { 'aria-label': 'Zoom in' }),
      button('−', () => this.#zoom(1 / ZOOM_STEP), { 'aria-label': 'Zoom out' }),
      button('Fit', () => this.#fit())),
    this.#card);

  /** @type {Graph | null} */
  graph = null;
  #cy;
  /** @type {Map<string, Point>} */
  #places = new Map();
  #arranged = '';
  /** @type {Set<string>} The links that the places allow for. */
  #laid = new Set();
  #chosen = '';
  /** Whether the user has panned or zoomed, after which the view is theirs. */
  #steered = false;
  /** @type {Light[]} */
  #lights = [];
  #reached = 0;

  /** @param {HTMLElement} parent Cytoscape needs its container to be in the page */
  constructor(parent) {
    parent.append(this.element);
    this.#cy = cytoscape({ container: this.#canvas, minZoom: 0.2, maxZoom: 5, autounselectify: true,
      boxSelectionEnabled: false });
    this.#cy.on('tap', ({ target }) => this.#choose(target === this.#cy ? '' : target.id()));
    this.#cy.on('dragpan scrollzoom pinchzoom', () => { this.#steered = true; });
    this.#cy.on('dragfree', 'node', ({ target }) => this.#places.set(target.id(), { ...target.position() }));
    this.#canvas.onkeydown = (event) => this.#press(event);
    new ResizeObserver(() => {
      this.#cy.resize();
      if (!this.#steered) this.#fit();
    }).observe(this.#canvas);
  }

  restyle() {
    this.#cy.style(mapStyle(this.#canvas, this.graph?.crowded ?? false));
  }

  /** @param {Api.Network} network */
  render(network) {
    const before = this.graph;
    const graph = this.graph = new Graph(network);
    if (graph.crowded !== before?.crowded) this.restyle();
    const moved = this.#arrange(graph);
    this.#cy.batch(() => {
      this.#cy.elements().filter((element) => !graph.parts.has(element.id())).remove();
      for (const part of graph.parts.values()) {
        const { id, source, target } = part;
        const position = { x: 0, y: 0, ...this.#places.get(id) };
        const above = part.kind === 'hosts' && position.y < (this.#places.get(part.anchor ?? '')?.y ?? 0) - 1;
        const data = { ...looks(part, graph.crowded), above };
        const element = this.#cy.getElementById(id);
        if (element.empty()) {
          this.#cy.add({ data: { id, source, target, ...data }, position });
          continue;
        }
        if (Object.entries(data).some(([key, value]) => element.data(key) !== value)) element.data(data);
        if (moved && !source) element.position(position);
      }
    });
    if (moved && !this.#steered) this.#fit();
    this.#empty.hidden = graph.parts.size > 0;
    this.#canvas.ariaLabel = `Map of ${network.switches.length} switches and ${network.links.length} links.`
      + ' Arrow keys pan, plus and minus zoom, N and P choose the next and previous item.';
    this.#paint();
  }

  /**
   * Finds places for new nodes, and says whether there were any. A link that fails moves nothing.
   * @param {Graph} graph
   */
  #arrange({ parts, crowded }) {
    const all = [...parts.values()];
    const switches = all.filter((part) => part.kind === 'switch').map((part) => part.id);
    const links = all.filter((part) => part.kind === 'link');
    const shape = JSON.stringify([crowded, switches]);
    const before = this.#places.size;
    const afresh = shape !== this.#arranged || links.some((link) => !this.#laid.has(link.id));
    if (afresh) {
      const margin = crowded ? 90 : 340;
      const area = { x: Math.max(300, this.#cy.width() - margin), y: Math.max(200, this.#cy.height() - margin) };
      const grow = Math.max(1, Math.sqrt(switches.length * (crowded ? 70 : 170) ** 2 / (area.x * area.y)));
      const points = placeSwitches(switches.length,
        links.map(({ source = '', target = '' }) => [switches.indexOf(source), switches.indexOf(target)]),
        { x: area.x * grow, y: area.y * grow }, crowded ? 62 : 150);
      this.#places = new Map(switches.map((id, index) => [id, points[index]]));
      this.#laid = new Set(links.map((link) => link.id));
      this.#arranged = shape;
    }
    const at = (id = '') => this.#places.get(id) ?? { x: 0, y: 0 };
    /** @type {[Point, Point][]} */
    const lines = links.map((link) => [at(link.source), at(link.target)]);
    for (const { id, kind, anchor } of all.filter((part) => part.anchor && !this.#places.has(part.id))) {
      const reach = crowded ? (kind === 'box' ? 44 : 29) : 112;
      this.#places.set(id, placeBeside(at(anchor), reach, [...this.#places.values()], lines));
    }
    return afresh || this.#places.size > before;
  }

  /** @param {Light[]} lights a whole path @param {number} reached how many of them are lit so far */
  light(lights, reached) {
    this.#lights = lights;
    this.#reached = reached;
    this.#paint();
  }

  #paint() {
    /** @type {Map<string, string>} */
    const classes = new Map();
    /** @param {string | undefined} id @param {(string | false | undefined)[]} names */
    const mark = (id = '', ...names) =>
      classes.set(id, [classes.get(id), ...names].filter(Boolean).join(' '));
    this.#lights.slice(0, this.#reached).forEach(({ node, edge, others = [], unsure, dropped }, index) => {
      mark(node, 'lit', dropped && 'dropped', index === this.#reached - 1 && 'current');
      mark(edge, 'lit', unsure && 'unsure',
        this.graph?.parts.get(edge ?? '')?.target === node ? 'forward' : 'backward');
      others.forEach((other) => mark(other, 'possible'));
    });
    mark(this.#chosen, 'chosen');
    this.#cy.getElementById(this.#chosen).connectedEdges().forEach((edge) => void mark(edge.id(), 'near'));
    this.#cy.batch(() => this.#cy.elements().forEach((element) => {
      element.classes(classes.get(element.id()) ?? (this.#lights.length ? 'aside' : ''));
    }));
    const part = this.graph?.parts.get(this.#chosen);
    this.#card.hidden = !part;
    patch(this.#card, part && [
      h('div', { class: 'row' },
        h('strong', { class: 'spacer', 'aria-live': 'polite' }, `${KINDS[part.kind]} ${part.name}`),
        button('×', () => this.#choose(''), { class: 'link', 'aria-label': 'Close the details' })),
      facts(part.facts)]);
  }

  /** @param {string} id */
  #choose(id) {
    const part = this.graph?.parts.get(id);
    this.#chosen = part?.kind === 'cable' ? part.target ?? '' : id;
    this.#paint();
  }

  /** Shows a node's details, and brings it into view. @param {string} id */
  reveal(id) {
    this.#choose(id);
    const element = this.#cy.getElementById(id);
    if (element.nonempty() && this.#steered) this.#cy.center(element);
  }

  #find() {
    const wanted = this.#search.value.trim().toLowerCase();
    const parts = [...this.graph?.parts.values() ?? []].filter((part) => part.kind !== 'cable');
    const found = parts.find((part) => part.name.toLowerCase() === wanted)
      ?? parts.find((part) => part.facts.join(' ').toLowerCase().split(/[ ,]/).includes(wanted))
      ?? parts.find((part) => part.name.toLowerCase().includes(wanted));
    this.reveal(wanted && found ? found.id : '');
    this.#search.setCustomValidity(found ? '' : 'Nothing on the map has that name or address.');
    this.#search.reportValidity();
  }

  /** @param {number} factor */
  #zoom(factor) {
    this.#steered = true;
    this.#cy.zoom({ level: this.#cy.zoom() * factor,
      renderedPosition: { x: this.#cy.width() / 2, y: this.#cy.height() / 2 } });
  }

  #fit() {
    this.#steered = false;
    this.#cy.fit(undefined, this.graph?.crowded ? 20 : 50);
    this.#cy.zoom(Math.min(this.#cy.zoom(), 1.15));
    this.#cy.center();
  }

  /** @param {KeyboardEvent} event */
  #press(event) {
    /** @param {number} x @param {number} y */
    const pan = (x, y) => () => {
      this.#steered = true;
      this.#cy.panBy({ x: x * PAN_PX, y: y * PAN_PX });
    };
    /** @param {number} by */
    const step = (by) => () => {
      const ids = [...this.graph?.parts.values() ?? []].filter((part) => part.kind !== 'cable')
        .map((part) => part.id);
      const at = ids.indexOf(this.#chosen);
      this.reveal(ids.at((at < 0 ? Math.min(by, 0) : at + by) % ids.length) ?? '');
    };
    /** @type {Record<string, (() => void) | undefined>} */
    const actions = {
      ArrowLeft: pan(1, 0), ArrowRight: pan(-1, 0), ArrowUp: pan(0, 1), ArrowDown: pan(0, -1),
      '+': () => this.#zoom(ZOOM_STEP), '=': () => this.#zoom(ZOOM_STEP), '-': () => this.#zoom(1 / ZOOM_STEP),
      0: () => this.#fit(), n: step(1), p: step(-1), Escape: () => this.#choose(''),
    };
    const action = actions[event.key] ?? actions[event.key.toLowerCase()];
    if (action && !event.ctrlKey && !event.metaKey && !event.altKey) {
      event.preventDefault();
      action();
    }
  }
}
