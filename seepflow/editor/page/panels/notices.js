// Errors, doubts and warnings: as a list, beside their fields, and how a doubt is accepted.

import { change } from "../case/editing.js";
import { partOf } from "../case/schema.js";
import { remove, set } from "../case/toml.js";
import { askText, button, byId, html, refill } from "../dom.js";
import { choose, gravity, notices, on, state } from "../state.js";
import { showLine } from "./text.js";

export function showNotice(notice) {
  const [first, second] = notice.path.split(".");
  const steps = Array.isArray(state.described.tables[first])
    ? [first, Number(second)]
    : [first, second];
  if (state.schema.properties[first]) choose(partOf(steps.filter((step) => step !== undefined)));
  if (notice.line) showLine(notice.line);
}

/** A doubt is accepted at its own path and in its own stages, so that it hides no other. */
async function accept(notice) {
  const reason = await askText(
    "Why can this doubt be accepted?",
    `${notice.cause} The report prints your reason.`,
  );
  if (!reason) return;
  const entries = state.described.stages.filter(({ name }) => notice.stages.includes(name)).map((
    s,
  ) => s.entry);
  const everywhere = notice.every_stage || !entries.length || entries.includes(null);
  const places = everywhere ? [[]] : [...new Set(entries)].map((entry) => ["stages", entry]);
  const key = notice.path ? `${notice.code}:${notice.path}` : notice.code;
  change(places.map((place) => set([...place, "accept", key], reason)));
}

export function noticeParts(notice) {
  const stages = notice.every_stage || !notice.stages.length
    ? ""
    : ` (${notice.stages.join(", ")})`;
  const own = Object.hasOwn(state.described.tables.doubts ?? {}, notice.code);
  return [
    notice.cause + stages,
    notice.accepted && html("em", {}, ` Accepted: ${notice.accepted}`),
    gravity(notice) === "doubt" && [
      button("Accept…", () => accept(notice), { class: "plain" }),
      own && button("Remove", () => change([remove(["doubts", notice.code])]), { class: "plain" }),
    ],
  ];
}

function showNotices() {
  const { section, broken, tables } = state.described ?? {};
  const isBlank = !section && !broken && !tables?.ground && !tables?.regions;
  const item = (notice, i) => {
    const place = `${gravity(notice)}: ${
      notice.path || (notice.line ? `line ${notice.line}` : "")
    }`;
    const link = button(place, () => showNotice(notice), {
      class: "plain",
      "data-key": `notice ${i}`,
    });
    return html("li", { class: gravity(notice) }, link, noticeParts(notice));
  };
  refill(byId("notices"), isBlank ? [] : notices().map(item));
}

on("case result", showNotices);
