// What users wrote reaches the page only through textContent, so it is never taken for markup.

const find = (selector, root = document) => root.querySelector(selector);
const [dialog, form] = [find("dialog"), find("form")];
const ago = new Intl.RelativeTimeFormat("en", { numeric: "auto" });
const voted = new Set();

async function api(path, options) {
  const response = await fetch(path, options).catch(() => {
    throw new Error("The server cannot be reached.");
  });
  const body = await response.json().catch(() => ({}));
  if (!response.ok) throw new Error(body.error ?? `The server answered ${response.status}.`);
  return body;
}

/** Runs an action, and shows in `place` why it failed. */
async function reporting(place, action) {
  find(place).textContent = "";
  try {
    await action();
  } catch (error) {
    find(place).textContent = error.message;
  }
}

function age(created) {
  const minutes = Math.floor((Date.now() / 1000 - created) / 60);
  if (minutes < 1) return "just now";
  if (minutes < 60) return ago.format(-minutes, "minute");
  return minutes < 1440
    ? ago.format(-Math.floor(minutes / 60), "hour")
    : ago.format(-Math.floor(minutes / 1440), "day");
}

function showPoints(button, post) {
  const hasVoted = voted.has(post.id);
  find(".points", button).textContent = post.points;
  button.setAttribute("aria-disabled", hasVoted);
  button.setAttribute("aria-label", `${hasVoted ? "Upvoted" : "Upvote"}: ${post.title}, ${post.points} points`);
}

async function upvote(button, post) {
  if (voted.has(post.id)) return;
  voted.add(post.id);
  try {
    showPoints(button, await api(`/upvote/${post.id}`, { method: "POST" }));
  } catch (error) {
    voted.delete(post.id);
    throw error;
  }
}

function rowOf(post) {
  const row = find("template").content.cloneNode(true);
  Object.assign(find(".title", row), { textContent: post.title, href: post.url });
  Object.assign(find("time", row), {
    textContent: age(post.created),
    dateTime: new Date(post.created * 1000).toJSON(),
  });
  find(".site", row).textContent = URL.parse(post.url)?.hostname.replace(/^www\./, "") ?? "broken link";
  const button = find(".vote", row);
  showPoints(button, post);
  button.addEventListener("click", () => reporting("#notice", () => upvote(button, post)));
  return row;
}

function refresh() {
  const sort = location.hash === "#new" ? "new" : "top";
  for (const link of document.querySelectorAll("nav a")) link.ariaCurrent = link.hash === `#${sort}` ? "page" : null;
  return reporting("#notice", async () => {
    const posts = await api(`/api/posts?sort=${sort}`);
    find("#posts").replaceChildren(...posts.map(rowOf));
  });
}

async function send() {
  const body = JSON.stringify(Object.fromEntries(new FormData(form)));
  await api("/api/posts", { method: "POST", headers: { "Content-Type": "application/json" }, body });
  form.reset();
  dialog.close();
  if (location.hash === "#new") await refresh();
  else location.hash = "new";
}

form.addEventListener("submit", async (event) => {
  event.preventDefault();
  find("#send").disabled = true;
  await reporting("#refusal", send);
  find("#send").disabled = false;
});
find("#compose").addEventListener("click", () => dialog.showModal());
find("#cancel").addEventListener("click", () => dialog.close());
addEventListener("hashchange", refresh);
await refresh();
