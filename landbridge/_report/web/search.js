// The search box. Letter case, accents, spaces and hyphens make no difference.

const MOST_FOUND = 10;
const folded = (text) =>
  text
    .normalize("NFKD")
    .toLowerCase()
    .replace(/[\p{M}\s-]/gu, "");
let searchIndex = null;

/** Whole names first, then names that start so, then any part; of trains, the nearest date. */
function search(typed) {
  searchIndex ??= Object.values(registers)
    .flatMap((register) => [...register.values()])
    .map((thing) => [
      thing,
      folded(thing.id),
      folded(thing.name ?? thing.id),
      folded(subtitleOf(thing)),
    ]);
  const wanted = folded(typed);
  const tests = [
    (text) => text === wanted,
    (text) => text.startsWith(wanted),
    (text) => text.includes(wanted),
  ];
  const found = [];
  for (const [thing, id, name, subtitle] of searchIndex) {
    if (id.includes(wanted) || name.includes(wanted)) {
      found.push([tests.findIndex((test) => test(id) || test(name)), thing]);
    } else if (subtitle.includes(wanted)) found.push([tests.length, thing]);
  }
  const remoteness = ({ day }) => (day < 0 ? 100 - day : (day ?? 0));
  return found
    .sort(([a, one], [b, other]) => a - b || remoteness(one) - remoteness(other))
    .map(([, thing]) => thing);
}

function showFound() {
  const typed = $("find").value.trim();
  $("found").hidden = !typed;
  if (!typed) return;
  const result = (thing) => {
    const click = () => {
      $("find").value = "";
      showFound();
      pick(thing);
    };
    const name = el("b", {}, thing.name ?? nameOf(thing));
    return el(
      "button",
      { click },
      el("small", {}, TYPES[thing.type]),
      " ",
      name,
      " ",
      muted(subtitleOf(thing)),
    );
  };
  const found = search(typed);
  const more =
    found.length > MOST_FOUND ? [muted(`And ${whole(found.length - MOST_FOUND)} more.`)] : [];
  const shown = [...found.slice(0, MOST_FOUND).map(result), ...more];
  $("found").replaceChildren(...(found.length ? shown : [muted("Nothing matches.")]));
}

$("find").addEventListener("input", showFound);
$("find").addEventListener("keydown", ({ key }) => {
  if (key === "Enter" && !$("found").hidden) $("found").querySelector("button")?.click();
});
addEventListener("click", ({ target }) => {
  if (!target.closest(".finder")) $("found").hidden = true;
});
