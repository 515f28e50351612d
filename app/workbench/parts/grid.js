// A grid that sorts and edits, and draws only the rows in sight.
//
// The focus stays on the grid, and `aria-activedescendant` names the cell under the cursor, so a
// row can leave the document without taking the focus with it.

import { focusOn, h, redraw } from "../core/dom.js";
import { remember, sameInputs } from "../core/values.js";

const ROW = 34;
const IN_SIGHT = 13;
const SPARE = 8;
const HEADER = -1;
const compareText = new Intl.Collator("en", { numeric: true }).compare;
const states = new Map();

/** `place` is that of the cursor's row among all the rows, and `draft` the text being typed. */
export function gridState(name) {
  if (!states.has(name))
    states.set(name, { sort: null, top: 0, place: 0, column: 0, draft: null, follows: false });
  return states.get(name);
}

/** Keeps what is being typed in any cell, as leaving the cell would. */
export function finishDrafts() {
  for (const state of states.values()) if (state.draft !== null) state.finish();
}

/** A value that stays the same while the rows change only by the edit of one. */
export function editionOf(name, rows) {
  const state = gridState(name);
  if (rows !== state.rows) {
    const isEdit =
      rows.length === state.rows?.length &&
      rows.length > 1 &&
      rows.filter((row, place) => row !== state.rows[place]).length === 1;
    Object.assign(state, { rows, edition: isEdit ? state.edition : {} });
  }
  return state.edition;
}

function ordered(places, rows, columns, sort) {
  if (!sort) return places;
  const { text, value = text } = columns[sort.column];
  const keys = new Map(places.map((place) => [place, value(rows[place], place) ?? ""]));
  return places.toSorted((one, other) => {
    const [a, b] = [keys.get(one), keys.get(other)];
    if (a === "" || b === "") return (a === "") - (b === ""); // blanks go last either way
    return (
      sort.sign *
      (typeof a === "number" && typeof b === "number" ? a - b : compareText(String(a), String(b)))
    );
  });
}

/**
 * `places` are the rows to show. A column has `title`, `width`, `text(row, place)`, and may have
 * `isFigure`, `value` to sort by, `isBad(row, place)`, and `editor(row, place)`, which gives
 * { text, save(text) } for a cell that can be edited. An edit moves no row.
 */
export function grid({ name, label, rows, places, columns, isBad = () => false, remove }) {
  const state = gridState(name);
  if (rows[state.place] !== state.drafted) state.draft = null; // its row has been replaced
  if (!sameInputs(places, state.places ?? [])) state.places = places;
  const order = remember(`order ${name}`, [editionOf(name, rows), state.places, state.sort], () =>
    ordered(places, rows, columns, state.sort),
  );
  if (state.place !== HEADER && !order.includes(state.place)) {
    Object.assign(state, {
      place: order[Math.min(Math.max(state.line ?? 0, 0), order.length - 1)] ?? HEADER,
      draft: null,
    });
  }
  const line = (state.line = order.indexOf(state.place));
  const height = ROW * Math.min(order.length, IN_SIGHT);
  if (state.follows && line >= 0)
    state.top = Math.min(Math.max(state.top, (line + 1) * ROW - height), line * ROW);
  state.top = Math.min(state.top, order.length * ROW - height);
  const first = Math.max(Math.floor(state.top / ROW) - SPARE, 0);
  const last = first + IN_SIGHT + 2 * SPARE;
  const editor = () => line >= 0 && columns[state.column].editor?.(rows[state.place], state.place);

  function finishEditing() {
    const [{ draft }, edited] = [state, editor()];
    state.draft = null;
    if (draft !== null && edited && draft !== edited.text) edited.save(draft);
  }
  function go(toLine, toColumn) {
    finishEditing();
    state.place = order[Math.min(toLine, order.length - 1)] ?? HEADER;
    state.column = Math.min(Math.max(toColumn, 0), columns.length - 1);
    state.follows = true;
    focusOn(name);
  }
  function startEditing(draft) {
    if (editor())
      Object.assign(state, {
        draft: draft ?? editor().text,
        drafted: rows[state.place],
        follows: true,
      });
    redraw();
  }
  function sortBy(column) {
    finishEditing();
    const sign = state.sort?.column === column ? -state.sort.sign : 1;
    Object.assign(state, { sort: { column, sign }, top: 0, place: HEADER, column, follows: true });
    focusOn(name);
  }

  state.finish = () => go(line, state.column);
  function onpaste(event) {
    const pasted = event.clipboardData.getData("text/plain").trim();
    if (state.draft !== null || !editor() || !pasted || /[\t\n]/.test(pasted)) return;
    event.preventDefault();
    editor().save(pasted);
  }

  function whileEditing({ key, shiftKey }) {
    if (key === "Escape") state.draft = null;
    const to = {
      Escape: [0, 0],
      Enter: [shiftKey ? -1 : 1, 0],
      Tab: [0, shiftKey ? -1 : 1],
      ArrowUp: [-1, 0],
      ArrowDown: [1, 0],
    }[key];
    return to && (() => go(line + to[0], state.column + to[1]));
  }
  function whileMoving({ key, ctrlKey, metaKey, altKey, shiftKey }) {
    const { column } = state;
    const far = ctrlKey || metaKey;
    const to = {
      ArrowUp: [line - 1, column],
      ArrowDown: [line + 1, column],
      ArrowLeft: [line, column - 1],
      ArrowRight: [line, column + 1],
      PageUp: [Math.max(line - IN_SIGHT, 0), column],
      PageDown: [line + IN_SIGHT, column],
      Home: far ? [0, column] : [line, 0],
      End: far ? [Infinity, column] : [line, Infinity],
    }[key];
    if (to) return () => go(...to);
    if (line < 0) return ["Enter", " "].includes(key) && (() => sortBy(column));
    if (key === "Delete" && shiftKey) return remove && (() => remove(state.place));
    if (["Enter", "F2"].includes(key)) return () => startEditing();
    if (["Backspace", "Delete"].includes(key)) return () => startEditing("");
    return key.length === 1 && !far && !altKey && (() => startEditing(key));
  }
  function onkeydown(event) {
    const action = state.draft === null ? whileMoving(event) : whileEditing(event);
    if (!action) return;
    event.preventDefault();
    action();
  }

  const cellId = (place, column) => `${name}-${place}-${column}`;
  const isCursor = (place, column) => place === state.place && column === state.column;
  const classes = (place, column, ...others) =>
    [columns[column].isFigure && "figure", isCursor(place, column) && "cursor", ...others]
      .filter(Boolean)
      .join(" ");
  const heading = ({ title }, column) =>
    h(
      "div",
      {
        id: cellId(HEADER, column),
        role: "columnheader",
        class: classes(HEADER, column),
        onclick: () => sortBy(column),
        "aria-sort":
          state.sort?.column === column
            ? state.sort.sign > 0
              ? "ascending"
              : "descending"
            : "none",
      },
      title,
    );
  const box = (title) =>
    h("input", {
      "aria-label": title,
      autocomplete: "off",
      spellcheck: "false",
      oninput: ({ target }) => (state.draft = target.value),
      onblur: () => state.draft !== null && (finishEditing(), redraw()),
      shown: (input, isNew) =>
        isNew && Object.assign(input, { value: state.draft }).focus({ preventScroll: true }),
    });
  function cell(place, atLine, each, column) {
    const words = each.text(rows[place], place) ?? "";
    const isEdited = isCursor(place, column) && state.draft !== null;
    const bad = each.isBad?.(rows[place], place);
    return h(
      "div",
      {
        id: cellId(place, column),
        role: "gridcell",
        title: words.length > 12 ? words : null,
        "aria-invalid": bad ? "true" : null,
        "aria-readonly": !each.editor?.(rows[place], place),
        class: classes(place, column, isEdited && "edited"),
        onclick: () => isEdited || go(atLine, column),
        ondblclick: () => isEdited || startEditing(),
      },
      isEdited ? box(each.title) : words,
    );
  }
  const row = (place, atLine) =>
    h(
      "div.row",
      {
        key: place,
        role: "row",
        "aria-rowindex": atLine + 2,
        "aria-selected": place === state.place,
        class: isBad(place) ? "bad" : null,
        style: `top: ${(atLine + 1) * ROW}px`,
      },
      columns.map((each, column) => cell(place, atLine, each, column)),
    );

  // The cursor's row is always drawn, so that what is being typed survives a scroll.
  const lines = order.slice(first, last).map((place, offset) => [place, first + offset]);
  if (line >= 0 && (line < first || line >= last))
    lines[line < first ? "unshift" : "push"]([state.place, line]);
  function shown(element, isNew) {
    if (!state.follows && !isNew) return;
    element.scrollTop = state.top;
    const { offsetLeft, offsetWidth } = document.getElementById(cellId(state.place, state.column));
    const pinned = document.getElementById(cellId(HEADER, 0)).offsetWidth;
    if (state.column)
      element.scrollLeft = Math.min(
        Math.max(element.scrollLeft, offsetLeft + offsetWidth - element.clientWidth),
        offsetLeft - pinned,
      );
    state.follows = false;
  }
  function onscroll({ target }) {
    state.top = target.scrollTop;
    redraw();
  }
  const widths = columns
    .map(({ width, grows = 1 }) => `minmax(${width}px, ${width * grows}fr)`)
    .join(" ");
  const least = columns.reduce((sum, { width }) => sum + width, 0);
  return h(
    "div.grid",
    {
      id: name,
      role: "grid",
      tabindex: 0,
      "aria-label": label,
      "aria-rowcount": order.length + 1,
      "aria-activedescendant": cellId(state.place, state.column),
      style: `--columns: ${widths}; --row: ${ROW}px`,
      onkeydown,
      onpaste,
      onscroll,
      shown,
    },
    h(
      "div.window",
      { style: `height: ${height + ROW}px; min-width: ${least}px` },
      h(
        "div.sheet",
        { role: "rowgroup", style: `height: ${(order.length + 1) * ROW}px` },
        h("div.row.head", { role: "row", "aria-rowindex": 1 }, columns.map(heading)),
        lines.map(([place, atLine]) => row(place, atLine)),
      ),
    ),
  );
}
