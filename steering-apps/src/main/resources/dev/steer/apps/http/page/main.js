/** Puts the page together. */

import { Boxes } from './boxes.js';
import { h, patch } from './dom.js';
import { Events } from './events.js';
import { Header } from './header.js';
import { History } from './history.js';
import { PathStrip } from './path-strip.js';
import { Live } from './live.js';
import { NetworkMap } from './map.js';
import { Overview } from './overview.js';
import { Policies } from './policies.js';
import { Tabs } from './tabs.js';
import { Trace } from './trace.js';
import { naturally } from './words.js';

const stage = h('div', { class: 'stage' });
const main = h('main', {}, stage);
const ports = h('datalist', { id: 'ports' });
const header = new Header(() => map.restyle());
document.body.append(header.element, main, ports);

const live = new Live(render);
const map = new NetworkMap(stage);
const pathStrip = new PathStrip(map, renderTab);
const policies = new Policies(live, pathStrip);
const boxes = new Boxes(live, map);
const tabs = new Tabs({
  Overview: new Overview(live, map, {
    register: () => {
      tabs.open('boxes');
      boxes.register();
    },
    write: () => {
      tabs.open('policies');
      policies.add();
    },
  }),
  Policies: policies,
  Trace: new Trace(pathStrip),
  Boxes: boxes,
  History: new History(live),
  Events: new Events(live),
}, renderTab);
main.prepend(tabs.element);
stage.append(pathStrip.element);
live.start();

function renderTab() {
  if (live.network) tabs.current?.render(live.network);
}

function render() {
  header.render(live);
  if (!live.network) return;
  map.render(live.network);
  pathStrip.render(live.network);
  renderTab();
  patch(ports, live.network.switches
    .flatMap((owner) => owner.ports.map((port) => [`${owner.name}:${port.number}`, port.name, port.role]))
    .sort(([a], [b]) => naturally(a, b))
    .map(([value, name, role]) => h('option', { value }, `${name} (${role})`)));
}
