// Describing the page, and bringing it into line with the description. Elements are kept where they can be, so that
// news from the server never takes the focus, or what is half typed. Text is only ever set as text.

const described = new WeakMap();
const typedIn = new WeakSet();
let generation = 0;

/** `h("button.quiet", { onclick }, "Undo")`. Children may be nested lists, and what is false is left out. */
export function h(name, props, ...children) {
  const [tag, ...classes] = name.split(".");
  const all = [...classes, props?.class].filter(Boolean).join(" ");
  return { tag, props: { ...props, class: all || null }, children };
}

/** At the next drawing, every field goes back to what the description says. */
export const resetFields = () => generation++;
export const isTyping = () => typedIn.has(document.activeElement);
export const doneTyping = (field) => typedIn.delete(field);
addEventListener("input", ({ target }) => target.matches("input[data-saves]") && typedIn.add(target), true);
addEventListener("focusout", ({ target }) => typedIn.delete(target));

export function patch(parent, ...children) {
  const wanted = children.flat(Infinity).filter((child) => child || child === 0);
  const keyOf = (tag, props) => `${tag} ${props?.key ?? props?.id ?? ""}`;
  const spare = new Map();
  for (const node of parent.childNodes) {
    const key = keyOf(described.get(node)?.tag, described.get(node)?.props);
    spare.get(key)?.push(node) ?? spare.set(key, [node]);
  }
  const nodes = wanted.map((child) =>
    updated(spare.get(keyOf(child.tag, child.props))?.shift(), child, parent),
  );
  for (const node of [...spare.values()].flat()) node.remove();
  let next = parent.firstChild;
  for (const node of nodes) {
    if (node === next) next = next.nextSibling;
    else parent.insertBefore(node, next);
  }
}

function updated(node, child, parent) {
  if (!child.tag) {
    node ??= document.createTextNode("");
    if (node.data !== String(child)) node.data = child;
    return node;
  }
  node ??=
    child.tag === "svg" || parent instanceof SVGElement
      ? document.createElementNS("http://www.w3.org/2000/svg", child.tag)
      : document.createElement(child.tag);
  const old = described.get(node) ?? { props: {} };
  const { value, checked, key, foreign, ...props } = child.props;
  for (const name of new Set([...Object.keys(old.props), ...Object.keys(props)])) {
    const given = props[name];
    if (["value", "checked", "key", "foreign"].includes(name) || given === old.props[name]) continue;
    if (name.startsWith("on")) node[name] = given ?? null;
    else if (given == null || (given === false && !name.startsWith("aria-"))) node.removeAttribute(name);
    else node.setAttribute(name, given === true && !name.startsWith("aria-") ? "" : given);
  }
  if (!foreign) patch(node, child.children); // What is in a `foreign` element is drawn by other means.
  const isNew = (name) => child.props[name] !== old.props[name] || old.generation !== generation;
  if (value !== undefined && isNew("value") && !typedIn.has(node)) node.value = value;
  if (checked !== undefined && isNew("checked")) node.checked = checked;
  described.set(node, { tag: child.tag, props: child.props, generation });
  return node;
}
