"use strict";
// Names and contents are only ever set as text. The picture is a canvas of which just the visible part is drawn.
const data = JSON.parse(document.getElementById("data").textContent);
const byId = id => document.getElementById(id);
const ROW = 16, LEFT = 230, TOP = 84, SLOTS = 90, MOST_COMMITS = 200, MOST_DIFFS = 30, MOST_LINES = 2000;
const COLOURS = ["#e69f00", "#0072b2", "#009e73", "#d55e00", "#cc79a7", "#56b4e9", "#b8a800", "#7a52c7"];
let hosts = [], rows = [], commits = [], cell = 16, chosen = null, slot = null;

// Control characters, and those that turn the direction of text, are shown as their codes.
const plain = text => text.replace(/[\0-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]/g,
    c => "\\u" + c.charCodeAt(0).toString(16).padStart(4, "0"));

function add(parent, tag, text, kind) {
    const element = parent.appendChild(document.createElement(tag));
    element.textContent = plain(text);
    if (kind) element.className = kind;
    return element;
}

for (const row of data.paths) {
    row.groupOf = new Map();
    row.groups.forEach((group, index) => index > 0 && group.hosts.forEach(host => row.groupOf.set(host, index)));
}
const times = data.commits.map(commit => Date.parse(commit.date)).filter(time => !isNaN(time));
const first = times.reduce((a, b) => Math.min(a, b), Infinity), last = times.reduce((a, b) => Math.max(a, b), -Infinity);
const slotOf = commit => Math.floor((Date.parse(commit.date) - first) / (last - first + 1) * SLOTS);

function filter() {
    const path = byId("paths").value.toLowerCase(), host = byId("hosts").value.toLowerCase();
    const has = (text, part) => text.toLowerCase().includes(part);
    hosts = data.hosts.filter(one => !one.problem && has(one.host, host)).map(one => one.host);
    rows = data.paths.filter(row => has(row.path, path) && (!host || hosts.some(name => row.groupOf.has(name))));
    commits = data.commits.filter(commit => (!("host" in commit) || has(commit.host, host))
        && (!path || commit.paths.some(one => has(one, path))));
    const behind = data.hosts.filter(one => one.bases.some(base => base.behind > 0)).length;
    const merges = data.hosts.filter(one => one.merges_waiting).map(one => `${one.host} (${one.merges_waiting})`);
    const waiting = merges.length ? ` Merges wait on: ${merges.join(", ")}.` : "";
    const unknown = data.hosts.filter(one => one.problem).map(one => ` Left out: ${one.host}. ${one.problem}`).join("");
    byId("summary").textContent = plain(`Revision ${data.revision}: ${hosts.length} of ${data.hosts.length} hosts, `
        + `${rows.length} of ${data.paths.length} differing paths. Behind a base: ${behind}.${waiting}${unknown}`);
    cell = Math.max(3, Math.min(22, Math.floor((byId("view").clientWidth - LEFT - 20) / Math.max(1, hosts.length))));
    Object.assign(byId("extent").style, {width: LEFT + hosts.length * cell + "px", height: TOP + rows.length * ROW + "px"});
    drawPicture();
    drawChanges();
}

function surface(canvas, width, height) {
    canvas.width = width * devicePixelRatio;
    canvas.height = height * devicePixelRatio;
    const pen = canvas.getContext("2d");
    pen.scale(devicePixelRatio, devicePixelRatio);
    pen.font = "11px system-ui, sans-serif";
    pen.textBaseline = "middle";
    return pen;
}

function drawPicture() {
    const view = byId("view"), width = view.clientWidth, height = view.clientHeight;
    Object.assign(byId("picture").style, {width: width + "px", height: height + "px"});
    const pen = surface(byId("picture"), width, height);
    const xOf = column => LEFT + column * cell - view.scrollLeft;
    for (let index = Math.floor(view.scrollTop / ROW); index < rows.length; index++) {
        const row = rows[index], y = TOP + index * ROW - view.scrollTop;
        if (y > height) break;
        hosts.forEach((host, column) => {
            const group = row.groupOf.get(host);
            pen.fillStyle = !group ? "#edf0f5" : row.groups[group].present ? COLOURS[(group - 1) % COLOURS.length] : "#4a4f59";
            pen.fillRect(xOf(column), y, cell > 4 ? cell - 1 : cell, ROW - 1);
        });
        pen.fillStyle = row === chosen ? "#fff3c4" : "#fff";
        pen.fillRect(0, y, LEFT, ROW);
        pen.fillStyle = "#1c2330";
        const name = plain(row.path || ".");
        pen.fillText(name.length > 40 ? "\u2026" + name.slice(-39) : name, 6, y + ROW / 2, LEFT - 10);
    }
    pen.fillStyle = "#fff";
    pen.fillRect(0, 0, width, TOP);
    pen.fillStyle = "#1c2330";
    pen.rotate(-Math.PI / 2);
    hosts.forEach((host, column) => {
        if (column % Math.ceil(12 / cell) === 0 && xOf(column) >= LEFT) pen.fillText(plain(host), 4 - TOP, xOf(column) + cell / 2, TOP - 8);
    });
}

function pointedAt(event) {
    const view = byId("view"), box = byId("picture").getBoundingClientRect();
    const x = event.clientX - box.left, y = event.clientY - box.top;
    return {
        row: y < TOP ? undefined : rows[Math.floor((y - TOP + view.scrollTop) / ROW)],
        host: x < LEFT ? undefined : hosts[Math.floor((x - LEFT + view.scrollLeft) / cell)],
    };
}

function showDiff({row, host}) {
    if (!row) return;
    chosen = row;
    const detail = byId("detail"), names = group => group.hosts.slice(0, 30).join(" ") + (group.hosts.length > 30 ? " \u2026" : "");
    detail.replaceChildren();
    add(detail, "h2", row.path || ".");
    add(detail, "p", `Most hosts (${row.groups[0].hosts.length})${row.groups[0].present ? "" : " lack it"}: ${names(row.groups[0])}`);
    const groups = row.groupOf.has(host) ? [row.groups[row.groupOf.get(host)]]
        : row.groups.slice(1).filter(group => group.hosts.some(name => hosts.includes(name)));
    for (const group of groups.slice(0, MOST_DIFFS)) {
        add(detail, "h2", names(group));
        const text = add(detail, "pre", ""), lines = group.diff.split("\n");
        for (const line of lines.slice(0, MOST_LINES)) add(text, "span", line, {"+": "added", "-": "removed", "@": "hunk"}[line[0]]);
        if (lines.length > MOST_LINES) add(detail, "p", `${lines.length - MOST_LINES} more lines; "fsvs fleet diff" shows them.`);
    }
    if (groups.length > MOST_DIFFS) add(detail, "p", `${groups.length - MOST_DIFFS} more versions; click a cell for one.`);
    drawPicture();
}

function drawChanges() {
    const canvas = byId("timeline"), width = canvas.clientWidth, pen = surface(canvas, width, 84), step = width / SLOTS;
    const counts = Array.from({length: SLOTS}, () => ({host: 0, base: 0}));
    commits.filter(commit => counts[slotOf(commit)]).forEach(commit => counts[slotOf(commit)]["host" in commit ? "host" : "base"]++);
    const most = Math.max(1, ...counts.map(count => count.host));
    counts.forEach((count, index) => {
        const height = count.host && Math.max(2, 52 * count.host / most);
        pen.fillStyle = index === slot ? "#1c2330" : "#0072b2";
        pen.fillRect(index * step, 54 - height, step - 1, height);
        pen.fillStyle = count.base ? "#d55e00" : "#edf0f5";
        pen.fillRect(index * step, 57, step - 1, 8);
    });
    const minute = time => new Date(time).toISOString().slice(0, 16).replace("T", " ");
    pen.fillStyle = "#566074";
    if (times.length) {
        pen.fillText(minute(first), 0, 76);
        pen.textAlign = "right";
        pen.fillText(minute(last), width, 76);
    }
    const listed = commits.filter(commit => slot === null || slotOf(commit) === slot);
    byId("shown").textContent = `Blue is the hosts' commits, orange the bases'. Click a bar to choose its time. `
        + `The newest ${Math.min(listed.length, MOST_COMMITS)} of ${listed.length}:`;
    byId("commits").replaceChildren();
    for (const commit of listed.slice(0, MOST_COMMITS)) {
        const line = add(byId("commits"), "tr", "");
        [commit.date.slice(0, 16).replace("T", " "), String(commit.revision), commit.host ?? `${commit.base} (base)`, commit.author,
            commit.message, commit.paths.slice(0, 6).join(", ") + (commit.paths.length > 6 ? ", \u2026" : "")].forEach(text => add(line, "td", text));
    }
}

byId("title").textContent = document.title = plain(data.url);
for (const id of ["paths", "hosts"]) byId(id).addEventListener("input", filter);
addEventListener("resize", filter);
byId("view").addEventListener("scroll", drawPicture);
byId("picture").addEventListener("click", event => showDiff(pointedAt(event)));
byId("picture").addEventListener("mousemove", event => {
    const {row, host} = pointedAt(event);
    byId("picture").title = plain([host, row?.path].filter(Boolean).join(": "));
});
byId("timeline").addEventListener("click", event => {
    const index = Math.floor(event.offsetX / byId("timeline").clientWidth * SLOTS);
    slot = slot === index ? null : index;
    drawChanges();
});
filter();
