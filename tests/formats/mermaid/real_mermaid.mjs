// What the real Mermaid makes of some diagrams. Reads a JSON list of texts and writes a JSON list.
// The argument is a folder in which npm has installed mermaid and jsdom.
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { resolve } from "node:path";
import { pathToFileURL } from "node:url";

const require = createRequire(resolve(process.argv[2], "package.json"));
const { JSDOM } = require("jsdom");
globalThis.window = new JSDOM("").window;
globalThis.document = window.document;
globalThis.Option = window.Option; // Mermaid tries the colour of a box on one
const { default: mermaid } = await import(pathToFileURL(require.resolve("mermaid")));
mermaid.initialize({ startOnLoad: false, maxEdges: 10000 });

function sequence(db) {
  const typeNames = Object.fromEntries(Object.entries(db.LINETYPE).map(([k, v]) => [v, k]));
  const messages = [];
  const fragments = [];
  for (const message of db.getMessages()) {
    const type = typeNames[message.type];
    if (/SOLID|DOTTED|STICK/.test(type)) messages.push([message.from, message.to, type]);
    if (/^(?!RECT|ACTIVE).*_START$/.test(type)) fragments.push(type);
  }
  return { kind: "sequence", participants: [...db.getActors().keys()], messages, fragments };
}

function flowchart(db) {
  const subgraphs = db.getSubGraphs().map((subgraph) => [subgraph.id, subgraph.nodes]);
  const nodes = [...db.getVertices().values()].map((node) => [node.id, node.type ?? ""]);
  const links = db.getEdges().map((edge) => [edge.start, edge.end, edge.stroke, edge.text]);
  return { kind: "flowchart", nodes, links, subgraphs };
}

function states(db) {
  const { nodes, edges } = db.getData();
  const drawn = nodes.filter((node) => !/^note/.test(node.shape));
  const transitions = edges.filter((edge) => edge.arrowhead !== "none");
  return {
    kind: "state",
    states: drawn.map((node) => [node.id, node.shape, node.parentId ?? ""]),
    transitions: transitions.map((edge) => [edge.start, edge.end]),
  };
}

async function read(text) {
  try {
    const { type, db } = await mermaid.mermaidAPI.getDiagramFromText(text);
    if (type === "sequence") return sequence(db);
    if (/^(flowchart|swimlane)/.test(type)) return flowchart(db);
    if (type.startsWith("state")) return states(db);
    return { kind: "other" };
  } catch (problem) {
    return { kind: "refused", why: String(problem.message) };
  }
}

const answers = [];
for (const text of JSON.parse(readFileSync(0, "utf8"))) answers.push(await read(text));
process.stdout.write(JSON.stringify(answers));
