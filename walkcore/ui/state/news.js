// The browser's half of news.py. Streamlit calls it at the end of every rerun.
// <html> says which rerun is on screen (data-rerun), and whether more is to come (data-waiting).
const ASK_MS = 200;
const QUIET_MS = 300; // longer than a slider takes to send its value
const RETRY_MS = 2000; // a request for a rerun is lost if the connection is down

const shown = document.documentElement.dataset;
const fetched = new Set();
let lastInput = -Infinity;
let isPressed = false;

const listen = (types, listener) =>
  types.split(" ").forEach((type) => addEventListener(type, listener, { capture: true }));
listen("pointerdown pointerup click keydown keyup input popstate", () => {
  lastInput = performance.now();
});
listen("pointerdown pointermove pointerup pointercancel contextmenu", (event) => {
  isPressed = event.buttons > 0 && event.type !== "contextmenu";
});

// The server cannot say that it is running a widget's callback, as none of our code precedes that.
// Only this attribute of Streamlit's does. It is not documented, so test_news.py checks it.
const isRunning = () => document.querySelector("[data-test-script-state=running]");
const hasDialog = () => document.querySelector("[data-testid=stDialog]"); // a rerun closes it
const isQuietSince = (time) =>
  !isPressed && lastInput < time - QUIET_MS && !isRunning() && !hasDialog();
const sleep = (ms) => new Promise((wake) => setTimeout(wake, ms));

async function awaitNews(id, rerun) {
  const written = [];
  while (shown.rerun === id) {
    const askedAt = performance.now();
    const reply = await fetch(`news/${id}`).catch(() => undefined);
    if (reply?.status === 204) return; // a later rerun has begun
    const news = await reply?.json().catch(() => undefined);
    if (shown.rerun !== id) return;
    news?.live.forEach((html, number) => {
      const part = document.querySelector(`[data-live="${number}"]`);
      if (part && written[number] !== html) part.innerHTML = written[number] = html;
    });
    const isDue = news?.rerun && isQuietSince(askedAt);
    if (isDue) rerun();
    await sleep(isDue || !news ? RETRY_MS : ASK_MS);
  }
}

async function save({ url, name }) {
  fetched.add(url);
  const content = await fetch(url).then((reply) => reply.ok && reply.blob()).catch(() => undefined);
  if (!content) return alert(`${name} did not arrive. Please ask for it again.`);
  const href = URL.createObjectURL(content);
  Object.assign(document.createElement("a"), { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

export default function ({ data, setTriggerValue }) {
  data.files.filter(({ url }) => !fetched.has(url)).forEach(save);
  if (shown.rerun === data.id) return;
  Object.assign(shown, { rerun: data.id, waiting: data.waiting });
  if (data.waiting) awaitNews(data.id, () => setTriggerValue("news", data.id));
}
