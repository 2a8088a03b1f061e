/** How the map is drawn. The colours are the style sheet's, so they follow the theme. */

const LONGEST_LABEL = 20;

/** The data that the style reads. @param {import('./graph.js').Part} part @param {boolean} crowded */
export function looks({ kind, label, tone, mbps = 0 }, crowded) {
  const lines = label.split('\n')
    .map((line) => (line.length > LONGEST_LABEL ? `${line.slice(0, LONGEST_LABEL - 1)}…` : line));
  const longest = Math.max(...lines.map((line) => line.length));
  const [letter, line, margin] = crowded ? [6.4, 12, 8] : [7.4, 15, 22];
  return {
    kind,
    tone,
    label: lines.join('\n'),
    width: Math.max(longest * letter + margin, line + margin),
    height: lines.length * line + margin * (crowded ? 1 : 0.8),
    thickness: (crowded ? 1 : 2) + Math.log10(1 + 10 * mbps) * (crowded ? 0.5 : 1),
  };
}

/** @param {HTMLElement} within @param {boolean} crowded @returns {import('cytoscape').StylesheetStyle[]} */
export function mapStyle(within, crowded) {
  /** Resolves light-dark(), which a canvas does not. @param {string} name */
  const colour = (name) => {
    within.style.color = `var(--${name})`;
    return getComputedStyle(within).color;
  };
  const font = getComputedStyle(within).fontFamily;
  const backed = { 'text-background-color': colour('canvas'), 'text-background-opacity': 1,
    'text-background-padding': '2px', 'text-background-shape': 'roundrectangle' };
  /** @type {Record<string, object>} */
  const rules = {
    node: {
      label: 'data(label)', width: 'data(width)', height: 'data(height)', shape: 'round-rectangle',
      'font-family': font, 'font-size': crowded ? 11 : 13, 'font-weight': 600, 'line-height': 1.15,
      'text-valign': 'center', 'text-wrap': 'wrap', 'border-width': crowded ? 1 : 2,
    },
    'node[kind="switch"]': {
      'background-color': colour('switch'), 'border-color': colour('switch'), color: colour('canvas'),
    },
    'node[kind="box"]': {
      shape: crowded ? 'round-rectangle' : 'cut-rectangle', 'background-color': colour('panel'),
      'border-color': colour('muted'), color: colour('text'),
    },
    'node[kind="hosts"]': {
      shape: 'ellipse', width: crowded ? 7 : 18, height: crowded ? 7 : 18, color: colour('muted'),
      'background-color': colour('panel'), 'border-color': colour('muted'), 'font-weight': 400,
      'text-valign': 'bottom', 'text-margin-y': crowded ? 2 : 5, 'font-size': crowded ? 5 : 12,
      'min-zoomed-font-size': 9, ...backed,
    },
    'node[?above]': { 'text-valign': 'top', 'text-margin-y': crowded ? -2 : -5 },
    edge: {
      width: 'data(thickness)', 'line-color': colour('wire'), 'curve-style': 'bezier',
      'control-point-step-size': crowded ? 10 : 26, 'arrow-scale': crowded ? 0.8 : 1.1,
      label: 'data(label)', 'font-family': font, 'font-size': crowded ? 5 : 12, 'min-zoomed-font-size': 9,
      color: colour('muted'), 'source-arrow-color': colour('accent'), 'target-arrow-color': colour('accent'),
      ...backed,
    },
  };
  for (const tone of ['good', 'warn', 'bad']) {
    rules[tone === 'good' ? 'node[kind="box"][tone="good"]' : `node[tone="${tone}"]`] = {
      'background-color': colour(`${tone}-soft`), 'border-color': colour(tone), color: colour(tone),
    };
    rules[`edge[tone="${tone}"]`] = {
      'line-color': colour(tone), color: colour(tone), 'font-size': crowded ? 10 : 12, 'z-index': 2,
    };
  }
  const faded = crowded ? 0.25 : 0.55;
  const glow = { 'underlay-color': colour('accent'), 'underlay-opacity': 0.3, 'underlay-padding': 5 };
  Object.assign(rules, {
    'node.aside': { opacity: faded },
    // Only the line fades, or it would show through its label.
    'edge.aside': { 'line-opacity': faded },
    'edge.near': { 'line-color': colour('text'), 'line-opacity': 1, 'z-index': 5 },
    'node.lit': { ...glow, 'z-index': 9 },
    'node.lit[kind="hosts"]': { 'underlay-shape': 'ellipse', 'font-size': crowded ? 10 : 12 },
    'node.current': { 'underlay-opacity': 0.5, 'underlay-padding': 8 },
    'node.possible': { ...glow, 'underlay-opacity': 0.15, 'border-style': 'dashed' },
    'node.dropped': { 'underlay-color': colour('bad'), 'underlay-opacity': 0.55, 'underlay-padding': 9 },
    'edge.lit': { 'line-color': colour('accent'), color: colour('text'), width: crowded ? 3 : 4, 'z-index': 9 },
    'edge.unsure': { 'line-style': 'dashed' },
    'edge.forward': { 'target-arrow-shape': 'triangle' },
    'edge.backward': { 'source-arrow-shape': 'triangle' },
    '.chosen': { 'overlay-color': colour('accent'), 'overlay-opacity': 0.25, 'overlay-padding': 7, opacity: 1 },
  });
  return Object.entries(rules).map(([selector, style]) => ({ selector, style }));
}
