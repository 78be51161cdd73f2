// Present's keys, and its scrolling. A button's own shortcut is dead while any box has the focus.
const BUTTONS = { PageUp: "back", PageDown: "next", ArrowLeft: "back", ArrowRight: "next" };
const MENU = '[data-testid="stPopoverBody"]';
let shownStep;

/** The arrows are an open menu's, or those of a box that is being typed in. */
function needsArrows(target) {
  if (document.querySelector(MENU) || target.ariaExpanded === "true") return true;
  return target.matches("input:not([role=combobox])") && target.value !== "";
}

function onKey(event) {
  const { key, target } = event;
  if (key === "Enter" && target.matches(".st-key-panel input[type=number]")) {
    setTimeout(() => target.blur()); // it has been used
  }
  const button = document.querySelector(`.st-key-stage-bar .st-key-${BUTTONS[key]} button`);
  if (!button || event.ctrlKey || event.metaKey || event.altKey) return;
  if (target.matches("textarea") || (key.startsWith("Arrow") && needsArrows(target))) return;
  event.preventDefault();
  event.stopPropagation();
  button.click();
}

export default function ({ data: step }) {
  if (step !== shownStep) {
    const scrolling = '[data-testid="stMain"], .st-key-panel, .st-key-edits';
    for (const part of document.querySelectorAll(scrolling)) part.scrollTop = 0;
  }
  shownStep = step;
  addEventListener("keydown", onKey, true);
  return () => removeEventListener("keydown", onKey, true);
}
