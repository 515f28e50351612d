// Views describe the page with `h`, and `patch` makes the document match. A string only ever
// becomes a text node or an attribute's value, so users' text cannot become markup.

/**
 * An element, such as h("p.note", { id: "a" }, "text"). Children may be nested lists or empty.
 * Besides attributes and handlers, `key` tells siblings apart, `shown(element, isNew)` runs once
 * the document is up to date, and `foreign` leaves the children to other code.
 */
export function h(selector, ...rest) {
  const [tag, ...classes] = selector.split(".");
  const first = rest[0];
  const hasProps = first?.constructor === Object && !(first.isElement === true);
  const props = hasProps ? { ...rest.shift() } : {};
  props.class = [...classes, props.class].filter(Boolean).join(" ") || null;
  return { isElement: true, tag, props, children: rest };
}

export function patch(parent, content) {
  const hooks = [];
  patchChildren(parent, [content], hooks);
  justTyped = null;
  for (const hook of hooks) hook();
}

let justTyped = null;
addEventListener("input", ({ target }) => (justTyped = target), true);

const drawn = new WeakMap();
const NOT_ATTRIBUTES = new Set(["key", "shown", "foreign", "value", "checked", "style"]);

// A child's key is its place in the nested lists, so one that comes or goes moves no other.
function flatten(children, prefix, into) {
  children.forEach((child, place) => {
    if (Array.isArray(child)) flatten(child, `${prefix}${place}.`, into);
    else if (child?.isElement)
      into.push([
        `${prefix}${child.props.key == null ? place : `=${child.props.key}`}:${child.tag}`,
        child,
      ]);
    else if (child != null && child !== false && child !== "")
      into.push([prefix + place, String(child)]);
  });
  return into;
}

function patchChildren(parent, children, hooks) {
  const wanted = new Map(flatten(children, "", []));
  const kept = new Map();
  for (const node of [...parent.childNodes]) {
    const key = drawn.get(node)?.key;
    if (wanted.has(key)) kept.set(key, node);
    else node.remove();
  }
  let next = parent.firstChild;
  for (const [key, child] of wanted) {
    const isText = typeof child === "string";
    const node =
      kept.get(key) ??
      (isText ? document.createTextNode(child) : document.createElement(child.tag));
    if (node === next) next = next.nextSibling;
    else parent.insertBefore(node, next);
    if (!isText) patchElement(node, child, hooks);
    else if (node.data !== child) node.data = child;
    drawn.set(node, { key, props: child.props });
  }
}

function patchElement(element, { props, children }, hooks) {
  const old = drawn.get(element)?.props;
  for (const name of Object.keys({ ...old, ...props })) {
    const value = props[name];
    if (value === old?.[name] || NOT_ATTRIBUTES.has(name)) continue;
    if (name.startsWith("on")) element[name] = value ?? null;
    else if (value == null || (value === false && !name.startsWith("aria-")))
      element.removeAttribute(name);
    else element.setAttribute(name, value === true && !name.startsWith("aria-") ? "" : value);
  }
  if (props.style !== old?.style) element.style.cssText = props.style ?? "";
  if (!props.foreign) patchChildren(element, children, hooks);
  if ("checked" in props) element.checked = props.checked;
  // Text stays as it was typed, unless its value has changed for some other reason.
  const isTyping =
    element === document.activeElement &&
    element.tagName === "INPUT" &&
    (element === justTyped || props.value === old?.value);
  if ("value" in props && !isTyping && element.value !== props.value) element.value = props.value;
  if (props.shown) hooks.push(() => props.shown(element, !old));
}

let draw = () => {};
let isQueued = false;

export function onRedraw(action) {
  draw = action;
}

/** Draws once, before the browser next paints, however often it is asked. */
export function redraw() {
  if (isQueued) return;
  isQueued = true;
  queueMicrotask(() => {
    isQueued = false;
    draw();
  });
}

/** Moves the focus once the page is drawn. */
export function focusOn(id) {
  redraw();
  queueMicrotask(() => document.getElementById(id)?.focus());
}

export function download(content, name) {
  const link = Object.assign(document.createElement("a"), {
    href: URL.createObjectURL(content),
    download: name,
  });
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}
