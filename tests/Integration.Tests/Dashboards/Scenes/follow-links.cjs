// Opens dashboards as Grafana does, with its own code for variables and URLs, and follows their links.
// Usage: node follow-links.cjs DASHBOARD_FOLDER QUERY_URL CLICKED_ROW_AS_JSON ADDRESS...
// For each address it prints the pages that the links lead to, as JSON.
const fs = require("fs");
const { JSDOM } = require("jsdom");

// Grafana's libraries expect a browser as they load.
const { window } = new JSDOM("", { url: "http://127.0.0.1/", pretendToBeVisual: true });
window.matchMedia = () => ({ matches: false, addEventListener() {}, removeEventListener() {} });
window.HTMLCanvasElement.prototype.getContext = () => ({ measureText: () => ({ width: 0 }) });
globalThis.CustomEvent = window.CustomEvent;
globalThis.IntersectionObserver = class {};
globalThis.window = globalThis.self = window;
for (const name of Object.getOwnPropertyNames(window).filter(name => !(name in globalThis))) {
  globalThis[name] = window[name];
}
require.extensions[".css"] = () => {};

const runtime = require("@grafana/runtime");
const scenes = require("@grafana/scenes");
const { map } = require("rxjs");

const [folder, queryUrl, clickedRow, ...addresses] = process.argv.slice(2);

async function ask(query) {
  const response = await fetch(`${queryUrl}&q=${encodeURIComponent(query)}`);
  const answer = await response.json();
  const error = answer.error ?? answer.results[0].error;
  if (error) throw new Error(`${query}: ${error}`);
  return answer.results[0].series?.flatMap(series => series.values) ?? [];
}

// InfluxDB's data source is a part of Grafana itself, so this stands in for it.
const dataSource = {
  getRef: () => ({ type: "influxdb" }),
  async metricFindQuery(query, { scopedVars }) {
    const rows = await ask(scenes.sceneGraph.interpolate(scopedVars.__sceneObject.value.valueOf(), query));
    return rows.map(([, text]) => ({ text }));
  },
};
runtime.setDataSourceSrv({ get: async () => dataSource, getInstanceSettings: () => dataSource });
runtime.setRunRequest((_, request, run) => run(request).pipe(map(data => ({ state: "Done", ...data }))));

function variableOf(model) {
  return new scenes.QueryVariable({
    name: model.name,
    query: model.query,
    datasource: model.datasource,
    refresh: model.refresh,
    sort: model.sort,
    isMulti: model.multi,
    includeAll: model.includeAll,
    defaultToAll: Boolean(model.includeAll),
    allValue: model.allValue,
    value: model.current?.value ?? "",
    text: model.current?.text ?? "",
  });
}

async function open(address) {
  const url = new URL(address, window.location.href);
  const name = url.pathname.replace("/d/sparewatch-", "");
  const dashboard = JSON.parse(fs.readFileSync(`${folder}/${name}.json`, "utf8"));
  const variables = dashboard.templating.list.map(variableOf);
  const scene = new scenes.EmbeddedScene({
    $timeRange: new scenes.SceneTimeRange({ ...dashboard.time, timeZone: dashboard.timezone }),
    $variables: new scenes.SceneVariableSet({ variables }),
    body: new scenes.SceneCanvasText({ text: "" }),
  });
  scenes.sceneUtils.syncStateFromSearchParams(scene, url.searchParams);
  const deactivate = scene.activate();
  while (variables.some(variable => scene.state.$variables.isVariableLoadingOrWaitingToUpdate(variable))) {
    await new Promise(resolve => setTimeout(resolve, 1));
  }
  deactivate();

  const failed = variables.find(variable => variable.state.error);
  if (failed) throw new Error(`${address}: ${failed.state.error}`);
  const fill = (text, scopedVars) => scenes.sceneGraph.interpolate(scene, text, scopedVars);
  const values = Object.fromEntries(variables.map(({ state }) => [state.name, [state.value].flat().join("|")]));
  return { name, dashboard, fill, values };
}

// Grafana's link service turns these two switches into macros.
function addressOf(link) {
  const macros = [link.keepTime && "$__url_time_range", link.includeVars && "$__all_variables"].filter(Boolean);
  return [link.url, ...macros].join("&").replace(/^([^?&]*)&/, "$1?");
}

// A table's link takes its values from the row that was clicked.
function cellLinksOf(page, row) {
  const fields = Object.entries(row).map(([name, value]) => ({ name, type: "string", config: {}, values: [value] }));
  const frame = { fields, length: 1 };
  const scopedVars = { __dataContext: { value: { data: [frame], frame, field: fields[0], rowIndex: 0 } } };
  return page.dashboard.panels
    .flatMap(panel => panel.fieldConfig.overrides)
    .flatMap(override => override.properties)
    .filter(property => property.id === "links")
    .flatMap(property => property.value)
    .map(link => page.fill(link.url, scopedVars));
}

// InfluxDB must accept every query. These two macros are filled in later, by Grafana's server.
async function runQueries(page) {
  const annotations = page.dashboard.annotations.list.map(annotation => annotation.target);
  for (const target of [...annotations, ...page.dashboard.panels.flatMap(panel => panel.targets)]) {
    await ask(page.fill(target.query.replaceAll("$timeFilter", "time > now() - 1h").replaceAll("$__interval", "1h")));
  }
}

async function describe(address) {
  const page = await open(address);
  const matching = page.dashboard.templating.list.map(({ name }) => `"${name}" =~ /^\${${name}:regex}$/`);
  const rows = await ask(page.fill(`SELECT "value" FROM "parameter" WHERE ${matching.join(" AND ") || "true"}`));
  return { address, dashboard: page.name, variables: page.values, samples: rows.length };
}

async function visit(address) {
  const page = await open(address);
  await runQueries(page);
  const row = JSON.parse(clickedRow);
  const links = page.dashboard.links.map(link => page.fill(addressOf(link)));
  return {
    links: await describeEach(links),
    cellLinks: await describeEach(new Set(cellLinksOf(page, row))),
  };
}

async function describeEach(links) {
  const pages = [];
  for (const link of links) pages.push(await describe(link));
  return pages;
}

async function main() {
  const visits = [];
  for (const address of addresses) visits.push(await visit(address));
  process.stdout.write(JSON.stringify(visits), () => process.exit(0));
}

main();
