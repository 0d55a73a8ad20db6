// Ranks the SECTIONS that mapp/publishing/search.py lists. Sphinx's search
// page gives the form, the stemmer and the list of stop words.
{
  const stemmer = new Stemmer();
  const stems = new Map();
  const stem = (word) =>
    stems.get(word) ?? stems.set(word, stemmer.stemWord(word)).get(word);
  const words = (text) => text.toLowerCase().match(/[\p{L}\p{N}]+/gu) ?? [];
  // Stems with a space on each side, so that `includes` finds whole words.
  const stemmed = (text) => ` ${words(text).map(stem).join(" ")} `;

  // What a result must hold. A number stays with the word before it.
  const needs = (query) =>
    (words(query).join(" ").match(/\S+( \d+\b)*/g) ?? [])
      .filter((part) => !new Set(stopwords).has(part))
      .map(stemmed);

  // A heading counts most, then a term defined in bold, then mentions. A
  // chapter that teaches a term comes before the pages that look it up.
  const score = (entry, query, parts) => {
    const [phrase, title, text] = [query, entry.title, entry.text].map(stemmed);
    const holds = (where) => parts.every((part) => where.includes(part));
    if (!holds(title + text)) return 0;
    const mentions = Math.log1p(text.split(phrase).length - 1);
    const named = stemmed(entry.title.split(":")[0]) === phrase;
    const heading = named ? 40 : title.includes(phrase) ? 30 : holds(title) ? 15 : 0;
    const defines = stemmed(entry.bold).includes(phrase) ? 12 : 0;
    const weight = entry.page.includes("reference/") ? 0.4 : 1;
    return (1 + Math.max(heading, defines) + mentions) * weight;
  };

  const excerpt = (text, query) => {
    const lower = text.toLowerCase();
    const places = [query.toLowerCase(), ...words(query).map(stem)];
    const place = places.map((p) => lower.indexOf(p)).find((at) => at >= 0) ?? 0;
    const start = place < 80 ? 0 : text.indexOf(" ", place - 80) + 1;
    const more = start + 220 < text.length ? "…" : "";
    return (start ? "…" : "") + text.slice(start, start + 220) + more;
  };

  Search.query = (query) => {
    const parts = needs(query);
    const found = SECTIONS.map((entry) => [parts.length && score(entry, query, parts), entry])
      .filter(([points]) => points)
      .sort(([a], [b]) => b - a);
    for (const [, { page, anchor, title, within, text }] of found) {
      const item = Search.output.appendChild(document.createElement("li"));
      const add = (tag, about) => Object.assign(item.appendChild(document.createElement(tag)), about);
      add("a", { href: `${page}#${anchor}`, textContent: title });
      if (within !== title) add("span", { textContent: ` in “${within}”` });
      add("p", { className: "context", textContent: excerpt(text, query) });
    }
    Search.stopPulse();
    document.getElementById("search-progress")?.replaceChildren();
    Search.title.textContent = "Search results";
    Search.status.textContent = `${found.length || "No"} section${found.length === 1 ? "" : "s"} found.`;
  };
}
